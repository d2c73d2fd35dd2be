"""Gathers a file's rows into named columns, without its titles, comments and footnotes."""

from __future__ import annotations

import itertools
import re
from array import array
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from graphopt._base.messages import worded
from graphopt._files.tables.header import Head, extent, filled, names_in
from graphopt._files.tables.numbers import GAP, NumberReader
from graphopt._files.tables.sheet import TableOptions
from graphopt._files.tables.text import Row
from graphopt._inputs.labels import listed

_LEAST_HEAD_ROWS, _HEAD_ROWS, _HEAD_CELLS = 20, 400, 400_000  # that are searched for the header
_FOOT_ROWS = 20  # that may be notes or totals
_NO_VALUES = "it has no rows of values below a header"
_CHUNK_CELLS, _LEAST_CHUNK_ROWS = 20_000, 64  # held as strings at once; more fall out of the cache
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median|sd)[\s:]*", re.IGNORECASE)


@dataclass
class Grid:
    names: list[str]
    texts: list[str]  # each column's cells, joined by GAP
    lines: array[int]  # of each row
    notes: list[str] = field(default_factory=list)


def _without_foot(rows: Iterator[Row], reader: NumberReader, notes: list[str]) -> Iterator[Row]:
    """Notes and totals below the table."""
    last: deque[Row] = deque(itertools.islice(rows, _FOOT_ROWS))
    for row in rows:
        last.append(row)
        yield last.popleft()
    dropped = []
    while len(last) > 1:
        cells = last[-1][1]
        first, *others = (cells[k].strip() for k in filled(cells))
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
    if len(cells) >= least and extent(cells) <= width:
        return cells[:width] + [""] * (width - len(cells))
    what = f"the header on line {header}" if header else "the first row"
    count = len(cells) if len(cells) < least else extent(cells)
    raise ValueError(
        f"line {line} has {count} cells, but {what} has {least}; "
        + worded(
            "mend that line, leave it out with `skip={}`, or correct the layout with "
            "`header=` or `delimiter=`",
            line,
        )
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
            elif not (cells[0][:1] == "#" and extent(cells) == 1 < least):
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


def _first_rows(rows: Iterator[Row]) -> list[Row]:
    first = []
    for row in rows:
        first.append(row)
        if len(first) >= min(_HEAD_ROWS, max(_LEAST_HEAD_ROWS, _HEAD_CELLS // len(row[1]))):
            break
    if len(first) < 2:
        raise ValueError(_NO_VALUES)
    return first


def _header_and_body(
    first: list[Row], reader: NumberReader, given: int | None
) -> tuple[Row | None, list[Row]]:
    if given:
        return first[0], first[1:]
    head = Head(first, reader)
    line, cells = row = first[place := head.first_tabular()]
    if given == 0 and head.has_names(cells):
        raise ValueError(
            worded("`header=0` means no names, but line {} has them; lines count from 1", line)
        )
    if given == 0 or not head.is_header(row):
        return None, first[place:]
    head.check_single_header(place)
    return row, first[place + 1 :]


def grid_of(every_row: Iterator[Row], reader: NumberReader, options: TableOptions) -> Grid:
    empty: list[int] = []
    rows = _wanted(every_row, options, empty)
    header, body = _header_and_body(_first_rows(rows), reader, options.header)
    line, cells = body[0]
    notes = [f"header on line {header[0]}" if header else f"no header, and values from line {line}"]
    if header:
        names = names_in(header[1], [cells for _, cells in body])
    else:
        names = [f"V{k + 1}" for k in range(len(cells))]
    least = extent(names if header else cells)
    if header and len(body) > 1 and not "".join(cells).strip(" -="):  # a rule, or a lack of units
        notes.append(f"left out line {body.pop(0)[0]}")
    grid = Grid(names, [], array("q"), notes)
    _gather(_without_foot(itertools.chain(body, rows), reader, notes), grid, least, header)
    if not grid.lines:
        raise ValueError(_NO_VALUES)
    if inside := sum(grid.lines[0] < line < grid.lines[-1] for line in empty):
        notes.append(f"left out {inside:,} empty row{'s' * (inside > 1)}")
    return grid
