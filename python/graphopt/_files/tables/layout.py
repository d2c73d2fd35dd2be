"""Finds the header and the body among a file's rows, and gathers the body into columns."""

from __future__ import annotations

import itertools
import re
from array import array
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from graphopt._files.tables.numbers import GAP, NumberReader
from graphopt._files.tables.sheet import TableOptions
from graphopt._files.tables.text import Row
from graphopt._inputs.labels import listed

_HEAD_ROWS, _HEAD_CELLS = 400, 400_000  # that are searched for the header
_JUDGED_ROWS, _JUDGED_COLUMNS = 50, 40  # that say which columns hold numbers
_FOOT_ROWS = 20
_LEAST_CODES = 10  # whole numbers unlike those below them, which are then taken for names
_CHUNK_CELLS, _LEAST_CHUNK_ROWS = 20_000, 64  # held as strings at once; more fall out of the cache
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median|sd)[\s:]*", re.IGNORECASE)


@dataclass
class Grid:
    names: list[str]
    texts: list[str]  # each column's cells, joined by GAP
    lines: array[int]  # of each row
    notes: list[str] = field(default_factory=list)


def _filled(cells: list[str]) -> list[int]:
    return [k for k, cell in enumerate(cells) if cell.strip()]


def _extent(cells: list[str]) -> int:
    return next((k + 1 for k in reversed(range(len(cells))) if cells[k].strip()), 0)


class _Head:
    """The first rows that are not empty. The later half of them stands for the body."""

    def __init__(self, rows: list[Row], reader: NumberReader) -> None:
        self.rows, self.reader = rows, reader
        tabular = [cells for _, cells in rows if len(_filled(cells)) > 1] or [c for _, c in rows]
        self.body = tabular[len(tabular) // 2 :][-_JUDGED_ROWS:]
        self.used = sorted(set().union(*map(_filled, self.body)))
        self.numeric = [
            k
            for k in self.used[:_JUDGED_COLUMNS]
            if 2 * sum(map(reader.is_text, self.below(k))) < len(self.below(k))
        ]

    def below(self, k: int) -> list[str]:
        return [cells[k] for cells in self.body if k < len(cells) and cells[k].strip()]

    def _names_columns(self, cells: list[str]) -> bool:
        """Whether it has text where the body has numbers."""
        above = [cells[k] for k in self.numeric if k < len(cells) and cells[k].strip()]
        return 2 * sum(map(self.reader.is_text, above)) > len(above) or not self.numeric

    def first_tabular(self) -> int:
        """The place of the first row that is no title."""
        rows = [cells for _, cells in self.rows[:-1]]
        sizes = [len(_filled(cells)) for cells in rows]

        def is_narrow(k: int) -> bool:
            return 2 * sizes[k] < len(self.used) or sizes[k] == 1 < len(self.used) - 1

        # Up to the first row of values, only a header can be the widest.
        start = next(
            (
                k
                for k, cells in enumerate(rows)
                if sizes[k] + 1 >= len(self.used)
                and sizes[k] > 1
                and not self._names_columns(cells)
            ),
            len(rows),
        )
        names = [k for k in range(start) if self.numeric and self._names_columns(rows[k])]
        for k, cells in enumerate(rows):
            is_comment = cells[0].startswith("#")
            is_above_names = any(j > k and sizes[j] + is_comment > sizes[k] for j in names)
            has_text = sizes[k] == 1 or any(map(self.reader.is_text, cells))
            if not (is_above_names or (has_text and is_narrow(k))):
                return k
        return 0

    def is_header(self, row: Row) -> bool:
        line, cells = row
        if self._names_columns(cells) or len(cells) + 1 == min(map(len, self.body)):
            return True
        places = [k for k in self.numeric if k < len(cells)]
        if not places or any(
            self.reader.is_text(cells[k]) for k in places
        ):  # some names are numbers
            return True
        if not cells[self.used[0]].strip() and len(_filled(cells)) == len(self.used) - 1:
            corner = self.below(self.used[0])  # empty above the rows' labels, as pandas leaves it
            if len(set(corner)) == len(self.body) and not any("." in cell for cell in corner):
                return True
        values = self._values([cells[k] for k in places])
        steps, is_whole = np.diff(values), np.array_equal(values, values.round())
        if len(set(values)) < len(values) or not (is_whole or (len(steps) > 5 and all(steps > 0))):
            return False
        columns = [self._values(self.below(k)) for k in places]
        fractional = sum(bool(np.any(column % 1 > 0)) for column in columns)
        is_numbering = len(steps) > 3 and values[0] in (0, 1) and all(steps == 1)
        if is_numbering or (is_whole and fractional > max(2, len(columns) / 2)):
            return True
        pairs = zip(values, columns, strict=True)
        usual = np.mean([any(others <= x) and any(others >= x) for x, others in pairs])
        if usual > 0.5 or (is_whole and usual < 0.1 and len(values) >= _LEAST_CODES):
            return bool(usual < 0.1)
        raise ValueError(
            f"line {line} holds numbers, which may be names or values; say which with "
            f"header={line}, or header=0 for no names"
        )

    def _values(self, cells: list[str]) -> np.ndarray:
        marks = ("." if self.reader.is_number(cell, ".") else "," for cell in cells)
        pairs = zip(cells, marks, strict=True)
        values = [self.reader.number(*pair) for pair in pairs if self.reader.is_number(*pair)]
        return np.nan_to_num(values, nan=np.nan, posinf=np.nan, neginf=np.nan)

    def check_single_header(self, place: int) -> None:
        if place + 2 < len(self.rows) and self.numeric:
            (first, _), (second, cells) = self.rows[place : place + 2]
            above = [cells[k] for k in self.numeric if k < len(cells)]
            if 2 * sum(map(self.reader.is_text, above)) > max(len(above), 2):
                raise ValueError(
                    f"lines {first} and {second} both look like headers; leave one out with "
                    f"skip={first} or skip={second}"
                )


def _names_in(cells: list[str], body: list[list[str]]) -> list[str]:
    names = [" ".join(cell.split()) if "\n" in cell else cell.strip() for cell in cells]
    if names[0] == "#" and all(len(row) < len(names) for row in body):  # as numpy.savetxt writes
        names = names[1:]
    names[0] = names[0].removeprefix("# ")
    # R leaves out the name above its row names.
    longer = [row for row in body if _extent(row) == len(names) + 1]
    is_short = longer and 2 * sum(len(row) > len(names) for row in body) > len(body)
    if is_short and len({row[0] for row in longer}) == len(longer):
        return ["", *names]
    return names[: _extent(names)]


def _without_foot(rows: Iterator[Row], reader: NumberReader, notes: list[str]) -> Iterator[Row]:
    """Notes and totals below the table."""
    last: deque[Row] = deque(itertools.islice(rows, _FOOT_ROWS))
    for row in rows:
        last.append(row)
        yield last.popleft()
    dropped = []
    while len(last) > 1:
        cells = last[-1][1]
        first, *others = (cells[k].strip() for k in _filled(cells))
        is_note = not others and reader.is_text(first) and len(last[0][1]) > 1
        is_repeated = any(first in map(str.strip, other) for _, other in list(last)[:-1])
        if not (is_note or (_SUMMARY.fullmatch(first) and not is_repeated)):
            break
        dropped.append(last.pop()[0])
    if dropped:
        notes.append(f"left out the notes or totals from line {dropped[-1]} on")
    yield from last


def _fitted(row: Row, width: int, least: int, header: int | None) -> list[str]:
    line, cells = row
    if len(cells) >= least and _extent(cells) <= width:
        return cells[:width] + [""] * (width - len(cells))
    what = f"the header on line {header}" if header else "the first row"
    count = len(cells) if len(cells) < least else _extent(cells)
    raise ValueError(
        f"line {line} has {count} cells, but {what} has {least}; mend that line, leave it out "
        f"with skip={line}, or correct the layout with header= or delimiter="
    )


def _gather(rows: Iterator[Row], grid: Grid, least: int, header: Row | None) -> None:
    width = len(grid.names)
    parts: list[list[str]] = [[] for _ in range(width)]
    size, repeats = max(_LEAST_CHUNK_ROWS, _CHUNK_CELLS // width), []
    while chunk := list(itertools.islice(rows, size)):
        body = []
        for row in chunk:
            line, cells = row
            if header and cells == header[1] and any(map(str.isalpha, "".join(cells))):
                repeats.append(line)  # where files were joined
            elif not (cells[0][:1] == "#" and _extent(cells) == 1 < least):
                grid.lines.append(line)
                is_exact = len(cells) == width
                body.append(cells if is_exact else _fitted(row, width, least, header and header[0]))
        for part, column in zip(parts, zip(*body, strict=True), strict=False):
            part.append(GAP.join(column))
    while parts:
        grid.texts.append(GAP.join(parts.pop()))
    grid.texts.reverse()
    if repeats:
        grid.notes.append(f"left out the header's repeats, on lines {listed(repeats, 3)}")


def _wanted(rows: Iterator[Row], options: TableOptions, empty: list[int]) -> Iterator[Row]:
    for line, cells in rows:
        if line >= (options.header or 1) and line not in options.skip:
            if any(map(str.strip, cells)):
                yield line, cells
            else:
                empty.append(line)


def grid_of(every_row: Iterator[Row], reader: NumberReader, options: TableOptions) -> Grid:
    empty: list[int] = []
    rows = _wanted(every_row, options, empty)
    first: list[Row] = []
    for row in rows:
        first.append(row)
        if len(first) >= min(_HEAD_ROWS, max(20, _HEAD_CELLS // len(row[1]))):
            break
    if len(first) < 2:
        raise ValueError("it has no rows of values below a header")
    head, notes = _Head(first, reader), []
    place = 0 if options.header else head.first_tabular()
    is_named = head.is_header(first[place]) if options.header is None else options.header > 0
    header = first[place] if is_named else None
    if header and options.header is None:
        head.check_single_header(place)
    notes.append(f"header on line {header[0]}" if header else "no header")
    if place and not header:
        notes.append(f"values from line {first[place][0]}")

    body = first[place + is_named :]
    if len(body) > 1 and not "".join(body[0][1]).strip(" -="):  # a rule, or a lack of units
        notes.append(f"left out line {body.pop(0)[0]}")
    names = _names_in(header[1], [cells for _, cells in body]) if header else []
    least = len(names) or _extent(body[0][1])
    # Cells past the last name are kept if the header, as a spreadsheet's does, has room for them.
    width = max(
        least,
        len(header[1] if header else body[0][1]) - (header is not None and header[1][0] == "#"),
    )
    names = names + [""] * (width - least) if header else [f"V{k + 1}" for k in range(width)]
    grid = Grid(names, [], array("q"), notes)
    _gather(_without_foot(itertools.chain(body, rows), reader, notes), grid, least, header)
    if not grid.lines:
        raise ValueError("it has no rows of values below a header")
    if inside := sum(grid.lines[0] < line < grid.lines[-1] for line in empty):
        notes.append(f"left out {inside:,} empty row{'s' * (inside > 1)}")
    return grid
