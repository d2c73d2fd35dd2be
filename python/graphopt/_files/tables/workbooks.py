"""Reads a sheet of an Excel or OpenDocument workbook as rows of cells."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator
from typing import IO, Any

from graphopt import _core
from graphopt._base.errors import optional_import
from graphopt._base.messages import worded
from graphopt._files.streams import checked_archive, damaged_unless_read, first_bytes
from graphopt._files.tables.numbers import GAP, NumberReader
from graphopt._files.tables.sheet import TableOptions
from graphopt._files.tables.text import Row
from graphopt._inputs.labels import listed

_WHAT = "an Excel or OpenDocument workbook"
_CELL_BYTES = 120  # in the reader, and as Python's objects
_MOST_CELLS_A_BYTE, _ALWAYS_ALLOWED = 10, 10**7  # beyond that, a sheet is nearly all empty
_SAMPLE_ROWS = 100
_FILLED_CELL = rb'c r="%s"[^>/]*>'  # the tag of an empty one closes itself


def _check_extent(name: str, markup: bytes) -> None:
    """The reader fills the rectangle around a sheet's cells, and aborts if that does not fit."""
    letters = set(re.findall(_FILLED_CELL % (rb"([A-Z]+)\d+",), markup))
    widest = max(letters, key=lambda text: (len(text), text), default=b"")
    width = sum((letter - ord("@")) * 26**k for k, letter in enumerate(reversed(widest)))
    rows = set(re.findall(_FILLED_CELL % (rb"[A-Z]+(\d+)",), markup))
    height = max(map(int, rows), default=0)
    if height * width > max(_ALWAYS_ALLOWED, _MOST_CELLS_A_BYTE * len(markup)):
        raise ValueError(
            f"{name} is nearly empty, but reaches to cell {widest.decode()}{height}; clear the "
            "cells that lie far outside its table"
        )
    _core.require_memory(
        _CELL_BYTES * height * width, f"a sheet of {height:,} rows", "save it as CSV"
    )


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." and "e" not in text else text  # no 1.234 for 1234
    if isinstance(cell, datetime.date):
        return cell.isoformat()
    return str(cell).replace(GAP, "")


def _holds_numbers(rows: list[list[Any]]) -> bool:
    reader = NumberReader()
    counts = (
        sum(cell != "" and reader.is_number(_as_text(cell)) for cell in row[:_SAMPLE_ROWS])
        for row in rows[:_SAMPLE_ROWS]
    )
    return sum(count > 1 for count in counts) > 2


def workbook_rows(stream: IO[bytes], options: TableOptions) -> tuple[Iterator[Row], str]:
    """The rows, and a description."""
    calamine = optional_import("python_calamine", "excel")
    if first_bytes(stream, 2) == b"PK":
        archive = checked_archive(stream, options.max_bytes, _WHAT)
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                with damaged_unless_read(_WHAT):
                    markup = archive.read(name)
                _check_extent(name, markup)
    stream.seek(0)
    with damaged_unless_read(_WHAT):
        book = calamine.CalamineWorkbook.from_filelike(stream)
    if options.sheet is not None and options.sheet not in book.sheet_names:
        raise ValueError(
            worded(
                "`sheet={!r}` is not one of its sheets, {}",
                options.sheet,
                listed(book.sheet_names, 20),
            )
        )
    with damaged_unless_read(_WHAT):
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in (book.sheet_names if options.sheet is None else [options.sheet])
        }
    names = [name for name, rows in sheets.items() if _holds_numbers(rows)]
    names = names or [name for name, rows in sheets.items() if rows]
    if len(names) != 1:
        raise ValueError(
            f"its sheets {listed(names, 20)} all hold tables; "
            + worded("choose one with `sheet={!r}`", names[0])
            if names
            else "it is empty"
        )
    rows = ((line, list(map(_as_text, row))) for line, row in enumerate(sheets[names[0]], 1))
    return rows, f"sheet {names[0]!r}"
