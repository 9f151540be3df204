"""Write workbooks and CSV in which text stays text and numbers keep every digit."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

_WIDEST_COLUMN = 110


def workbook(sheets: Mapping[str, Sequence[Sequence[Any]]], formats: Mapping[str, str] | None = None) -> bytes:
    """The first row of each sheet is its header. `formats` has Excel number formats by the start of a heading."""
    import openpyxl
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = openpyxl.Workbook(write_only=True), Font(bold=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for column, values in enumerate(zip(*rows[:50], strict=False), start=1):
            longest = max(len(value) if isinstance(value, str) else 12 for value in values)
            sheet.column_dimensions[get_column_letter(column)].width = min(longest + 3, _WIDEST_COLUMN)
        shown = [next((f for start, f in (formats or {}).items() if str(h).startswith(start)), None) for h in rows[0]]
        for number, row in enumerate(rows):
            cells = [_cell(sheet, value) for value in row]
            for cell, number_format in zip(cells, shown, strict=False):
                if number == 0:
                    cell.font = bold
                elif number_format:
                    cell.number_format = number_format
            sheet.append(cells)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _cell(sheet: Any, value: Any) -> Any:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return WriteOnlyCell(sheet, None)
    # Left alone, openpyxl makes "=1+1" a formula, and rounds numbers to 16 of their 17 digits.
    text = isinstance(value, str)
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", value) if text else repr(float(value)).removesuffix(".0"))
    cell.data_type = "s" if text else "n"
    return cell


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe, which the reader removes."""
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(
        [re.sub(r"^(?=[-=+@\t\r])", "'", value) if isinstance(value, str) else value for value in row] for row in rows
    )
    return stream.getvalue()
