"""Commands that move data: install the public set, and write a template."""

from argparse import Namespace
from pathlib import Path

from freshhub.cli import OK, terminal
from freshhub.errors import InputError
from freshhub.folders import data_folder
from freshhub.io import datasets
from freshhub.io.template import template as template_of
from freshhub.io.writing import write_file


def get(_options: Namespace) -> int:
    return _installed(data_folder() / "ap" if datasets.has_ap() else datasets.download_ap())


def add(options: Namespace) -> int:
    return _installed(datasets.add_ap(Path(options.path).expanduser()))


def _installed(folder: Path) -> int:
    print(f"The Australia Post data is in {folder}. Its networks are ap20-study, ap50 and ap50-lt.")
    return OK


def template(options: Namespace) -> int:
    path = Path(options.out)
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path} is not named as a workbook. End it in .xlsx.")
    if path.exists():
        raise InputError(f"{path} exists, and may hold your own figures. Give another name, or delete it.")
    write_file(path, template_of(terminal.network_of(options)))
    print(f"Wrote {path}.")
    return OK
