"""Gather input files from paths and archives, within the size limits."""

import io
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from freshhub.errors import InputError

MAX_FILE_MB = 50
MAX_UNPACKED_MB = 200
MAX_FILES = 200
_MB = 1024 * 1024
_NEVER_DATA = {".md", ".pdf", ".png", ".jpg", ".jpeg", ".docx", ".pptx", ".html", ".py", ".xml", ".qmd", ".ini", ".db"}


@dataclass(frozen=True)
class InputFile:
    name: str
    content: bytes

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @property
    def is_zip(self) -> bool:
        return self.content.startswith(b"PK\x03\x04") or self.suffix == ".zip"


def files_at(path: Path) -> list[InputFile]:
    """A file, or the files of a folder. A shapefile brings its companions."""
    try:
        if path.is_dir():
            paths = [each for each in sorted(path.iterdir()) if each.is_file() and _is_data(each.name)]
        elif path.suffix.lower() == ".shp":
            paths = [each for each in sorted(path.parent.iterdir()) if each.stem == path.stem and each.is_file()]
        else:
            paths = [path]
        _check_sizes(str(path), [(each.name, each.stat().st_size) for each in paths], MAX_FILE_MB)
        return [InputFile(each.name, each.read_bytes()) for each in paths]
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check the path and its permissions.") from error


def unpacked(files: Iterable[InputFile]) -> list[InputFile]:
    """The files, with each zip archive replaced by what it holds. Workbooks stay whole."""
    files = list(files)
    _check_sizes("The input", [(file.name, len(file.content)) for file in files], MAX_FILE_MB)
    found: list[InputFile] = []
    for file in files:
        found += archive_members(file) if file.is_zip and not is_workbook(file) else [file]
        _check_sizes("The input", [(each.name, len(each.content)) for each in found], MAX_UNPACKED_MB)
    return found


def is_workbook(file: InputFile) -> bool:
    with open_archive(file) as archive:
        names = archive.namelist()
    if "xl/workbook.bin" in names or "content.xml" in names or "Index/Document.iwa" in names:
        raise InputError(f"{file.name} is in a format that cannot be read. Save it as an Excel workbook (.xlsx).")
    return "xl/workbook.xml" in names


def open_archive(file: InputFile) -> zipfile.ZipFile:
    """The archive, after a check of the sizes that it declares, which `zipfile` then holds it to."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(file.content))
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise InputError(f"{file.name} is damaged or incomplete. Save it again.") from error
    size = sum(member.file_size for member in archive.infolist())
    if size > MAX_UNPACKED_MB * _MB:
        raise InputError(
            f"{file.name} unpacks to {size / _MB:,.0f} MB, and the limit is {MAX_UNPACKED_MB} MB. "
            "Leave out what the network does not need."
        )
    return archive


def archive_members(file: InputFile) -> list[InputFile]:
    with open_archive(file) as archive:
        members = [member for member in archive.infolist() if not member.is_dir() and _is_data(member.filename)]
        _check_sizes(file.name, [(member.filename, member.file_size) for member in members], MAX_UNPACKED_MB)
        names = [PurePosixPath(member.filename.replace("\\", "/")) for member in members]
        distinct = len({name.name for name in names}) == len(names)
        try:
            return [
                InputFile(name.name if distinct else str(name), archive.read(member))
                for name, member in zip(names, members, strict=True)
            ]
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError) as error:
            raise InputError(f"{file.name} is damaged or has a password. Zip the files again, without one.") from error


def _is_data(name: str) -> bool:
    path = PurePosixPath(name.replace("\\", "/"))
    hidden = path.name.startswith((".", "~$")) or "__MACOSX" in path.parts
    return not hidden and path.suffix.lower() not in _NEVER_DATA and path.stem.lower() not in ("readme", "license")


def _check_sizes(label: str, sizes: list[tuple[str, int]], each_mb: int) -> None:
    if len(sizes) > MAX_FILES:
        raise InputError(f"{label} has {len(sizes):,} files, and the limit is {MAX_FILES}. Keep one network's tables.")
    for name, size in sizes:
        if size > each_mb * _MB:
            raise InputError(
                f"{name} is {size / _MB:,.0f} MB, and the limit is {each_mb} MB. "
                "Sum repeated lanes, or leave out unused columns."
            )
    if sum(size for _, size in sizes) > MAX_UNPACKED_MB * _MB:
        raise InputError(f"{label} is over {MAX_UNPACKED_MB} MB in all. Keep one network's tables.")
