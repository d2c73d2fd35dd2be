"""Splits a text file into rows of cells."""

from __future__ import annotations

import codecs
import csv
import io
import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TypeAlias

from graphopt._base.messages import worded
from graphopt._files.streams import wide_encoding
from graphopt._files.tables.numbers import NumberReader
from graphopt._files.tables.sheet import TableOptions

Row: TypeAlias = tuple[int, list[str]]  # the line that it begins on, and its cells

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_SAMPLE_LINES, _SAMPLE_CELLS = 200, 20  # that judge a delimiter
_SPACES_SHARE = 0.7  # of their merit, since they also pad cells and group digits
_LAST_LINE = "\N{SYMBOL FOR END OF TEXT}"


def _line_at(data: bytes, place: int, encoding: str) -> int:
    return len((data[:place].decode(encoding, "replace") + ".").splitlines())


def _encoding_of(data: bytes, given: str | None) -> str:
    if given is not None:
        try:
            io.TextIOWrapper(io.BytesIO(), given)
        except (LookupError, TypeError):
            raise ValueError(
                worded("`encoding={!r}` is not the name of an encoding", given)
            ) from None
    encoding = given or wide_encoding(data)
    if encoding is None and (place := data.find(0)) >= 0:
        raise ValueError(
            f"line {_line_at(data, place, 'latin-1')} has a zero byte, so this is no text; a table "
            "may be CSV or other delimited text, an Excel workbook, Parquet, Feather or .h5ad"
        )
    is_marked = data.startswith(codecs.BOM_UTF8)
    for name in [encoding] if encoding else ["UTF-8"] + ["Windows-1252"] * (not is_marked):
        try:
            if (name == "UTF-8" and data.isascii()) or "\0" not in data.decode(name):
                return name
            place = 0
        except UnicodeDecodeError as error:
            place = error.start
    raise ValueError(
        f"line {_line_at(data, place, name)} is not {name} text; "
        + worded("give its encoding with `encoding=`")
    )


def _lines(data: bytes, encoding: str) -> Iterator[str]:
    lines = io.TextIOWrapper(io.BytesIO(data.removesuffix(b"\x1a")), encoding, newline="")
    return itertools.chain([lines.readline().lstrip("\ufeff")], lines)


def decoded_lines(data: bytes) -> list[str]:
    return list(_lines(data, _encoding_of(data, None)))


def _split(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        lines = (line.strip(" \r\n") + "\n" for line in lines)
    # A quotation mark that never closes would swallow the rest in silence, but for this line.
    reader = csv.reader(
        itertools.chain(lines, [_LAST_LINE]), delimiter=delimiter, skipinitialspace=True
    )
    line = 1
    with suppress(csv.Error):  # for a cell that is too long
        for cells in reader:
            if cells and cells[-1].endswith(_LAST_LINE):
                if cells == [_LAST_LINE]:
                    return
                break
            yield line, cells
            line = reader.line_num + 1
    raise ValueError(
        f"line {line} has a quotation mark that never closes, or a cell of over "
        f"{csv.field_size_limit():,} characters"
    )


def _merit(lines: list[str], delimiter: str) -> tuple[bool, float, float]:
    """Whether it parts the later lines at all, how many cells are numbers, and how evenly."""
    rows: list[list[str]] = []
    with suppress(ValueError):
        rows.extend(cells for _, cells in _split(lines, delimiter) if cells)
    rows = [cells for cells in rows if len(cells) > 1 or delimiter != " "][len(rows) // 4 :]
    widths = Counter(map(len, rows))
    if sum(count for width, count in widths.items() if width > 1) <= len(lines) / 4:
        return False, 0, 0
    cells = [cell for row in rows for cell in row[:_SAMPLE_CELLS]]
    numbers = sum(map(len, filter(NumberReader().is_number, cells))) / (sum(map(len, cells)) or 1)
    numbers *= _SPACES_SHARE if delimiter == " " else 1
    return True, round(numbers, 2), max(widths.values()) / len(rows)


def _delimiter_of(lines: Iterator[str]) -> str:
    filled = (line for line in lines if line.strip() and not line.startswith("#"))
    sample = list(itertools.islice(filled, _SAMPLE_LINES))
    # Lines of thousands of cells tell no more than a few of them do.
    sample = sample[: max(20, 10**6 // max(map(len, sample), default=1))]
    merits = {mark: _merit(sample, mark) for mark in _DELIMITERS if any(mark in x for x in sample)}
    # Numbers with decimal commas or spaced thousands part into numbers too, so a rarer mark wins.
    best = max(merits, key=merits.__getitem__, default=",")
    return best if merits.get(best, [False])[0] else ","


def text_rows(data: bytes, options: TableOptions) -> tuple[Iterator[Row], str, str]:
    """The rows, their delimiter, and a description."""
    encoding = _encoding_of(data, options.encoding)
    delimiter = options.delimiter or _delimiter_of(_lines(data, encoding))
    description = f"{encoding} text with {_DELIMITERS.get(delimiter, repr(delimiter))}"
    return _split(_lines(data, encoding), delimiter), delimiter, description
