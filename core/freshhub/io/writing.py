"""Write a file so that a failure never costs the one that was there."""

import contextlib
import os
from pathlib import Path

from freshhub.errors import InputError


def check_writable(path: Path) -> None:
    """For use before long work."""
    if path.is_dir() or not path.parent.is_dir():
        fault = "is a folder" if path.is_dir() else "is in a folder that does not exist"
        raise InputError(f"{path} {fault}. Give the name of a file in an existing folder.")


def write_file(path: Path, content: bytes) -> None:
    check_writable(path)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        if path.exists() and not path.is_file():  # A device or a pipe must not be replaced.
            path.write_bytes(content)
        else:
            draft.write_bytes(content)
            draft.replace(path.resolve())
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise InputError(
            f"{path} cannot be written ({error.strerror}). Close it in other programs, or choose another place."
        ) from error
