"""Decides which columns hold numbers, and which decimal mark the table uses."""

from __future__ import annotations

import re

import numpy as np

from graphopt._base.checks import Floats
from graphopt._base.messages import worded
from graphopt._files.tables.layout import Grid
from graphopt._files.tables.numbers import GAP, MISSING_TEXT, NumberReader
from graphopt._files.tables.sheet import Column, TableOptions

_MOST_JUDGED = 1000  # cells, for whether a column with some text is meant for numbers


def _readings(text: str, reader: NumberReader, decimal: str | None) -> dict[str, Floats]:
    """By decimal mark, or under "" if that makes no difference."""
    if decimal or not ("." in text or "," in text):
        values = reader.column(text, decimal or ".")
        return {} if values is None else {"": values}
    found = {mark: values for mark in ".," if (values := reader.column(text, mark)) is not None}
    if len(found) == 2 and np.array_equal(found["."], found[","], equal_nan=True):
        return {"": found["."]}
    return found


def _settled_mark(grid: Grid, readings: list[dict[str, Floats]], delimiter: str) -> str:
    """For columns such as 1.234, which can be read both ways."""
    shown = {mark for found in readings if len(found) == 1 for mark in found if mark}
    doubtful = [k for k, found in enumerate(readings) if len(found) == 2]
    if len(shown) == 1 or not doubtful:
        return min(shown, default=".")
    # Commas between cells go with decimal points. So do three decimals in every cell.
    has_decimals = (
        "," not in grid.texts[k] and not np.any(readings[k]["."] == readings[k][","])
        for k in doubtful
    )
    if not shown and (delimiter == "," or (delimiter != ";" and all(has_decimals))):
        return "."
    k = doubtful[0]
    row = int(np.argmax(np.abs(readings[k]["."] - readings[k][","]) > 0))
    raise ValueError(
        f"line {grid.lines[row]}: {grid.texts[k].split(GAP)[row].strip()!r} in column "
        f"{grid.names[k]!r} may have a decimal mark or a thousands separator; "
        + worded('say which mark is decimal with `decimal="."` or `decimal=","`')
    )


def _stray(grid: Grid, k: int, cells: list[str], reader: NumberReader, given: str) -> str | None:
    """The fault of a column that is mostly numbers."""
    judged = [
        cell for cell in cells[:: 1 + len(cells) // _MOST_JUDGED] if not reader.is_missing(cell)
    ]
    if 2 * sum(map(reader.is_number, judged)) <= len(judged):
        return None
    mark = max(given, key=lambda mark: sum(reader.is_number(cell, mark) for cell in judged))
    row = next((i for i, cell in enumerate(cells) if not reader.is_number(cell, mark)), None)
    name = grid.names[k]
    if row is None:
        return f"column {name!r} has amounts in several currencies; convert them to one"
    place = f"line {grid.lines[row]}: {cells[row][:40]!r} in column {name!r}"
    if reader.is_number(cells[row]):
        return f"{place} does not have the decimal mark {mark!r}; " + worded(
            "mend it, or check `decimal=`"
        )
    return f"{place} is not a number; " + worded(
        "mend it, declare it with `missing_values={!r}`, or leave it out with `skip={}` "
        "or `exclude={!r}`",
        cells[row][:40],
        grid.lines[row],
        name,
    )


def _as_column(
    grid: Grid, k: int, values: Floats | None, reader: NumberReader, marks: str
) -> Column:
    name, text = grid.names[k], grid.texts[k]
    if values is None:
        cells = [cell.strip() for cell in text.split(GAP)]
        missing = MISSING_TEXT | reader.declared_missing
        items = np.fromiter((None if cell in missing else cell for cell in cells), object)
        return Column(name, items, text, _stray(grid, k, cells, reader, marks))
    for declared in reader.declared_missing:  # so that -99 also covers -99.0
        if re.fullmatch(r"-?\d+(\.\d*)?", declared):
            values[values == float(declared)] = np.nan
    is_whole = np.all(np.abs(values) < 2**53) and np.array_equal(values, values.round())
    return Column(name, values.astype(np.int64) if is_whole else values, text)


def columns_of(
    grid: Grid, reader: NumberReader, options: TableOptions, delimiter: str
) -> list[Column]:
    """`delimiter` is a comma for a workbook, whose numbers have been written with points."""
    excluded = set(options.exclude)
    readings = [
        {} if name in excluded else _readings(text, reader, options.decimal)
        for name, text in zip(grid.names, grid.texts, strict=True)
    ]
    mark = options.decimal or _settled_mark(grid, readings, delimiter)
    if mark == "," or any(len(found) == 2 for found in readings):
        grid.notes.append(f"decimal {'commas' if mark == ',' else 'points'}")
    chosen = (found.get(mark, next(iter(found.values()), None)) for found in readings)
    marks = options.decimal or ".,"
    return [_as_column(grid, k, values, reader, marks) for k, values in enumerate(chosen)]
