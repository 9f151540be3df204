"""A grid of cells that remembers where it came from."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from freshhub.errors import InputError

MAX_CELLS = 6_000_000

# Text is trimmed, and a blank is "".
Cell = str | float


@dataclass(frozen=True, eq=False)
class Sheet:
    """A CSV file, a worksheet or a map layer, without its empty rows. All rows have one length."""

    file: str
    name: str
    label: str  # for messages: "flows.csv" or "book.xlsx, sheet 'flows'"
    rows: list[list[Cell]]
    numbers: list[int]  # each row's number as the user sees it
    margin: int = 0  # empty columns removed on the left
    delimiter: str = ""

    @classmethod
    def of(cls, file: str, name: str, label: str, rows: Iterable[Sequence[object]], delimiter: str = "") -> "Sheet":
        kept, numbers, width, seen = [], [], 0, 0
        for number, row in enumerate(rows, start=1):
            cells = [_cell(value) for value in row]
            seen += len(cells)
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                kept.append(cells)
                numbers.append(number)
                width = max(width, len(cells))
            check_cell_count(label, max(seen, width * len(kept)))
        margin = next((c for c in range(width) if any(c < len(row) and row[c] != "" for row in kept)), 0)
        for row in kept:
            row += [""] * (width - len(row))
            del row[:margin]
        return cls(file, name, label, kept, numbers, margin, delimiter)

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    def place(self, row: int, column: int | str | None = None) -> str:
        """ "flows.csv, row 7, column 'flow'"."""
        where = f"{self.label}, row {self.numbers[row]}"
        if column is None:
            return where
        return (
            f"{where}, column '{column}'" if isinstance(column, str) else f"{where}, column {column + self.margin + 1}"
        )


def check_cell_count(label: str, cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{label} has more than {MAX_CELLS:,} cells. Sum repeated lanes, or leave out unused columns.")


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return float(value) if abs(value) < 1e300 and (isinstance(value, float) or abs(value) < 2**53) else str(value)
    return "" if value is None else str(value).strip()


def text_of(cell: Cell) -> str:
    """A cell as a name: 7.0 is "7", and a spreadsheet's guards around text are removed."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    text = re.sub(r"[\u200b\u200e\u200f\u2060\u00ad\x00-\x08\x0e-\x1b]", "", unicodedata.normalize("NFC", cell))
    text = re.sub(r"""^="(.*)"$""", r"\1", " ".join(text.split()))
    return re.sub(r"^'(?=[-=+@]|\d+$)", "", text)


def folded(text: str) -> str:
    """Without case, accents or typographic quotes and dashes."""
    plain = unicodedata.normalize("NFKD", text.casefold().replace("’", "'").replace("–", "-"))
    return "".join(letter for letter in plain if not unicodedata.combining(letter))


def filled(row: Sequence[Cell]) -> int:
    return len(row) - row.count("")


def is_total(cell: Cell) -> bool:
    pattern = r"(grand |sub|row |column )?(totals?|totaal|totale|sum|summe|gesamt|all)( .*)?:?|.+ total"
    return isinstance(cell, str) and re.fullmatch(pattern, cell, re.IGNORECASE) is not None
