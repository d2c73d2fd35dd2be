"""Writes named columns as CSV, TSV, Excel or Parquet."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterator, Mapping
from typing import IO, Any, TypeAlias

import numpy as np

from graphopt._base.errors import optional_import

Columns: TypeAlias = Mapping[str, Any]

_FORMULA = re.compile(r"\s*[-=+@＝＋－＠]|[\t\r]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_CHUNK_ROWS = 1 << 16
_SHEET_ROWS, _SHEET_CELL = 1_048_576, 32_767  # Excel's limits


def as_inert(text: str) -> str:
    """A spreadsheet takes what follows an apostrophe for text."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def _rows(columns: Columns, *, exact_names: bool) -> Iterator[tuple[Any, ...]]:
    """The header first. A missing number is None."""
    written = str if exact_names else lambda name: as_inert(str(name))
    yield tuple(map(written, columns))
    arrays = [np.asarray(column) for column in columns.values()]
    for start in range(0, len(arrays[0]), _CHUNK_ROWS):
        chunk = []
        for array in arrays:
            items = array[start : start + _CHUNK_ROWS].tolist()
            if array.dtype.kind == "f":
                items = [None if math.isnan(x) else x for x in items]
            elif array.dtype.kind not in "biu":
                known = {item: written(item) for item in set(items)}
                items = [known[item] for item in items]
            chunk.append(items)
        yield from zip(*chunk, strict=True)


def write_text(columns: Columns, stream: IO[bytes], delimiter: str, *, exact_names: bool) -> None:
    # With both characters in the terminator, every version of csv quotes a name that has either.
    class Lines:
        def write(self, line: str) -> None:
            stream.write(line[:-2].encode(errors="backslashreplace") + b"\n")

    csv.writer(Lines(), delimiter=delimiter).writerows(_rows(columns, exact_names=exact_names))


def check_workbook_rows(count: int) -> None:
    if count >= _SHEET_ROWS:
        raise ValueError(f"a workbook cannot hold {count:,} rows; write .csv or .parquet")


def write_workbook(columns: Columns, stream: IO[bytes]) -> None:
    """Names are stored as text, which no spreadsheet runs, so they stay exact."""
    check_workbook_rows(len(next(iter(columns.values()))))
    writer = optional_import("xlsxwriter", "excel")
    with writer.Workbook(stream, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        sheet = book.add_worksheet()
        sheet.freeze_panes(1, 0)
        for i, row in enumerate(_rows(columns, exact_names=True)):
            for j, cell in enumerate(row):
                if isinstance(cell, str) and len(cell) > _SHEET_CELL:
                    raise ValueError(f"a name of {len(cell):,} characters is too long for Excel")
                (sheet.write_string if isinstance(cell, str) else sheet.write)(i, j, cell)
        sheet.autofit()


def write_parquet(columns: Columns, stream: IO[bytes]) -> None:
    arrow = optional_import("pyarrow", "parquet")
    arrays = {
        name: arrow.array(map(str, column), arrow.string()) if column.dtype == object else column
        for name, column in zip(columns, map(np.asarray, columns.values()), strict=True)
    }
    optional_import("pyarrow.parquet", "parquet").write_table(arrow.table(arrays), stream)
