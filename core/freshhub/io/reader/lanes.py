"""The entries of a table of flows, distances or times, whether it is a long list or a matrix."""

from collections.abc import Iterator
from dataclasses import dataclass

from freshhub.io.reader.findings import Findings
from freshhub.io.reader.headers import LANE_FIELDS
from freshhub.io.reader.names import Names
from freshhub.io.reader.nodes import check_place_count
from freshhub.io.reader.numbers import is_number
from freshhub.io.reader.sheet import Cell, Sheet, filled, is_total, text_of
from freshhub.io.reader.table import Table, header_of, is_remark, is_units_row

# Origin, destination, and the row and column of the value.
Entry = tuple[int, int, int, int]


@dataclass
class LongList:
    sheet: Sheet
    body: list[int]
    columns: tuple[int, int, int]
    headings: tuple[str | None, ...] = (None, None, None)

    @property
    def heading(self) -> str | None:
        return self.headings[2]

    def labels(self) -> list[Cell]:
        ends = ([self.sheet.rows[row][column] for column in self.columns[:2]] for row in self.body)
        return [cell for pair in ends if "" not in pair and not any(map(is_total, pair)) for cell in pair]

    def entries(self, names: Names, findings: Findings) -> Iterator[Entry]:
        sheet, (start, end, value) = self.sheet, self.columns
        for row in self.body:
            cells = sheet.rows[row]
            i, j = names.find(cells[start]), names.find(cells[end])
            if i is not None and j is not None:
                yield i, j, row, value
            elif any(is_total(cell) and names.find(cell) is None for cell in cells) or (
                row == self.body[-1] and cells[start] == cells[end] == ""
            ):
                findings.notice(f"{sheet.label}: totals are not lanes, and are left out.")
            else:
                for found, column, heading in zip((i, j), self.columns, self.headings, strict=False):
                    if found is None:
                        names.report(cells[column], sheet.place(row, heading or column), sheet.label, findings)


@dataclass
class Matrix:
    sheet: Sheet
    body: list[int]
    columns: list[int]
    header: int | None  # the row of destinations
    origins: int | None  # the column of origins
    heading = None

    def labels(self) -> list[Cell]:
        origins, destinations = self._ends()
        return [*origins, *destinations] or [float(number + 1) for number in range(len(self.body))]

    def entries(self, names: Names, findings: Findings) -> Iterator[Entry]:
        sheet, (origins, destinations) = self.sheet, self._ends()
        height, width = len(self.body), len(self.columns)
        if not (origins and destinations) and (
            height != width or (not (origins or destinations) and width != len(names))
        ):
            findings.problem(
                f"{sheet.label} is a matrix of {height} rows and {width} columns, and there are {len(names)} places. "
                "Give one row and one column for each place, or a list with the columns origin, destination and value."
            )
            return
        if not (origins or destinations) and names.names != [str(number + 1) for number in range(width)]:
            findings.notice(f"{sheet.label} has no labels, so its rows and columns follow the order of the places.")
        for row, cell in zip(self.body, origins, strict=False):
            if names.find(cell) is None:
                names.report(cell, sheet.place(row, self.origins), sheet.label, findings)
        for column, cell in zip(self.columns, destinations, strict=False):
            if names.find(cell) is None:
                names.report(cell, sheet.place(self.header or 0, column), sheet.label, findings)
        starts = [names.find(cell) for cell in origins or destinations] or range(height)
        ends = [names.find(cell) for cell in destinations or origins] or range(width)
        for i, row in zip(starts, self.body, strict=True):
            for j, column in zip(ends, self.columns, strict=True):
                if i is not None and j is not None:
                    yield i, j, row, column

    def _ends(self) -> tuple[list[Cell], list[Cell]]:
        rows = self.sheet.rows
        origins = [] if self.origins is None else [rows[row][self.origins] for row in self.body]
        return origins, [] if self.header is None else [rows[self.header][column] for column in self.columns]


def lane_table(sheet: Sheet, role: str, names: Names | None, findings: Findings) -> LongList | Matrix | None:
    """`None` if the table is empty, or a column is missing or in doubt."""
    fields = LANE_FIELDS[role]
    header, named = header_of(sheet, fields)
    lists_places = names is not None and sum(names.find(cell) is not None for cell in sheet.rows[header]) > 1
    second_is_text = sheet.width > 1 and len(sheet.rows) > 4 and not is_number(sheet.rows[-2][1] or 0.0)
    if not lists_places and (len(named) > 1 or (named and second_is_text)):
        table = Table.of(sheet, fields, list(fields), findings)
        if table is None or not table.body:
            return None
        start, end, value = (table.columns[field] for field in fields)
        return LongList(sheet, table.body, (start, end, value), tuple(map(table.heading, fields)))

    body = [row for row in range(len(sheet.rows)) if not is_remark(sheet, row)]
    while len(body) > 1 and _is_title(sheet.rows[body[0]], names):
        body.pop(0)
    if sheet.width == 3 and (len(body) > 4 or all(not is_number(sheet.rows[row][1] or 0.0) for row in body)):
        if body and not is_number(sheet.rows[body[0]][2] or 0.0):
            findings.notice(f"{sheet.label}: its three columns are read as origin, destination and {role[:-1]}.")
            body.pop(0)
        return LongList(sheet, body, (0, 1, 2))
    return _matrix(sheet, body, names, findings) if body else None


def _is_title(row: list[Cell], names: Names | None) -> bool:
    words = [cell for cell in row if cell != "" and not is_number(cell)]
    named = names is not None and any(names.find(cell) is not None for cell in words)
    return bool(words) and not named and (filled(row) == 1 < len(row) - 1 or filled(row) <= 2 < len(row) - 2)


def _matrix(sheet: Sheet, body: list[int], names: Names | None, findings: Findings) -> Matrix:
    """Find the labels, which may be on two sides, one or none, and may be numbers themselves."""
    body, columns = _without_extras(sheet, body, names, findings)
    check_place_count(sheet.label, len(columns) - 1)
    rows, top = sheet.rows, sheet.rows[body[0]]
    if names:  # The origins need not come first.
        side = next(
            (c for c in columns if names.find(top[c]) is None and _all_places([rows[r][c] for r in body[1:]], names)),
            columns[0],
        )
        columns = [side, *(c for c in columns if c != side)]
    corner, across, down = top[columns[0]], [top[c] for c in columns[1:]], [rows[row][columns[0]] for row in body[1:]]

    if names is None:
        # Numbered labels: the same across and down, unlike in a symmetric matrix whose diagonal is blank.
        diagonal = any(rows[row][column] != "" for row, column in zip(body, columns, strict=False))
        both_sides = not is_number(corner) and diagonal and sorted(map(text_of, across)) == sorted(map(text_of, down))
    else:
        both_sides = not is_number(corner) and len(body) == len(columns) == len(names) + 1
    size = len(names) if names else -1
    has_header = (
        both_sides
        or _mostly_words(across)
        or (_all_places(across, names) and (len(body) != size or not is_number(corner or 0.0)))
    )
    has_origins = both_sides or _mostly_words(down) or (_all_places(down, names) and len(columns) != size)
    return Matrix(
        sheet,
        body[has_header:],
        columns[has_origins:],
        body[0] if has_header else None,
        columns[0] if has_origins else None,
    )


def _without_extras(
    sheet: Sheet, body: list[int], names: Names | None, findings: Findings
) -> tuple[list[int], list[int]]:
    """The rows and columns that are left without totals, a row of units, and columns of remarks."""
    rows, top = sheet.rows, sheet.rows[body[0]]
    labelled = _mostly_words(top)

    def is_place(cell: Cell) -> bool:
        return names is not None and names.find(cell) is not None

    def is_extra(column: int) -> bool:
        cells = [rows[row][column] for row in body[1:]]
        if not cells or is_place(top[column]) or is_number(top[column]):
            return False
        remarks = labelled and not any(map(is_number, cells)) and not is_place(cells[0])
        return is_total(top[column]) or (remarks and (names is not None or top[column] == "" or any(cells)))

    columns = [column for column in range(sheet.width) if column == 0 or not is_extra(column)]
    kept = [row for row in body if row == body[0] or is_place(rows[row][0]) or not is_total(rows[row][0])]
    if len(kept) > 1 and is_units_row(rows[kept[1]]):
        del kept[1]
    if len(columns) < sheet.width or len(kept) < len(body):
        findings.notice(f"{sheet.label}: totals, units and remarks are not lanes, and are left out.")
    return kept, columns


def _mostly_words(cells: list[Cell]) -> bool:
    return 2 * sum(not is_number(cell) and str(cell).lower() not in ("", "nan", "-") for cell in cells) > len(cells)


def _all_places(cells: list[Cell], names: Names | None) -> bool:
    found = {names.find(cell) for cell in cells} if names else {None}
    return bool(cells) and None not in found and len(found) == len(cells)
