"""Tells a table's header from its titles and its values, by its first rows."""

from __future__ import annotations

import re

import numpy as np

from graphopt._base.checks import Floats
from graphopt._base.messages import worded
from graphopt._files.tables.numbers import NumberReader
from graphopt._files.tables.text import Row

_JUDGED_ROWS, _JUDGED_COLUMNS = 50, 40  # that say which columns hold numbers
# How many numbers a first row needs before these patterns in it are no accident.
_LEAST_COUNTING, _LEAST_RISING, _LEAST_CODES = 5, 7, 10
# The share of them within their columns' ranges: above the first they are values, and below the
# second names. In between, the user is asked.
_USUAL_SHARE, _ALIEN_SHARE = 0.5, 0.1
_FRACTION = re.compile(r"\s*-?\d+[.,]\d+\s*")


def filled(cells: list[str]) -> list[int]:
    return [k for k, cell in enumerate(cells) if cell.strip()]


def extent(cells: list[str]) -> int:
    return next((k + 1 for k in reversed(range(len(cells))) if cells[k].strip()), 0)


class Head:
    """The first rows that are not empty. The later half of them stands for the body."""

    def __init__(self, rows: list[Row], reader: NumberReader) -> None:
        self._rows, self._reader = rows, reader
        tabular = [cells for _, cells in rows if len(filled(cells)) > 1] or [c for _, c in rows]
        self._body = tabular[len(tabular) // 2 :][-_JUDGED_ROWS:]
        self._used = sorted(set().union(*map(filled, self._body)))
        judged = {k: self._below(k) for k in self._used[:_JUDGED_COLUMNS]}
        self._numeric = [k for k, cells in judged.items() if 2 * self._texts_in(cells) < len(cells)]

    def _below(self, k: int) -> list[str]:
        return [cells[k] for cells in self._body if k < len(cells) and cells[k].strip()]

    def _above_numbers(self, cells: list[str]) -> list[str]:
        return [cells[k] for k in self._numeric if k < len(cells)]

    def _texts_in(self, cells: list[str]) -> int:
        return sum(map(self._reader.is_text, cells))

    def has_names(self, cells: list[str]) -> bool:
        """Whether it has mostly text where the body has numbers."""
        above = [cell for cell in self._above_numbers(cells) if cell.strip()]
        return 2 * self._texts_in(above) > len(above)

    def first_tabular(self) -> int:
        """The place of the first row that is no title."""
        rows, width = [cells for _, cells in self._rows[:-1]], len(self._used)
        sizes, named = [len(filled(cells)) for cells in rows], []
        for k, cells in enumerate(rows):
            if self.has_names(cells):
                named.append(k)
            elif sizes[k] >= max(2, width - 1):  # the values have begun
                break
        for k, cells in enumerate(rows):
            is_comment = cells[0].startswith("#")
            is_above_names = any(j > k and sizes[j] + is_comment > sizes[k] for j in named)
            is_narrow = 2 * sizes[k] < width or sizes[k] == 1 < width - 1
            if not (is_above_names or (is_narrow and (sizes[k] == 1 or self._texts_in(cells)))):
                return k
        return 0

    def is_header(self, row: Row) -> bool:
        cells = row[1]
        above = self._above_numbers(cells)
        is_short = len(cells) + 1 == min(map(len, self._body))
        if not above or self._texts_in(above) or is_short or self._has_empty_corner(cells):
            return True
        return self._are_numbers_names(row)

    def _has_empty_corner(self, cells: list[str]) -> bool:
        """Above the rows' labels, as pandas leaves it."""
        labels = self._below(self._used[0])
        are_labels = len(set(labels)) == len(self._body) and not any(
            map(_FRACTION.fullmatch, labels)
        )
        return are_labels and filled(cells) == self._used[1:]

    def _are_numbers_names(self, row: Row) -> bool:
        """As years, wavelengths and the codes of genes or taxa are."""
        line, cells = row
        values = self._values(self._above_numbers(cells))
        steps, is_whole = np.diff(values), np.array_equal(values, values.round())
        is_rising = len(values) >= _LEAST_RISING and all(steps > 0)
        if len(set(values)) < len(values) or not (is_whole or is_rising):
            return False
        columns = [self._values(self._below(k)) for k in self._numeric[: len(values)]]
        fractional = sum(bool(np.any(column % 1 > 0)) for column in columns)
        is_counting = len(values) >= _LEAST_COUNTING and values[0] in (0, 1) and all(steps == 1)
        if is_counting or (is_whole and fractional > max(2, len(columns) / 2)):
            return True
        pairs = zip(values, columns, strict=True)
        share = np.mean([any(others <= x) and any(others >= x) for x, others in pairs])
        if share > _USUAL_SHARE:
            return False
        if share < _ALIEN_SHARE and is_whole and len(values) >= _LEAST_CODES:
            return True
        raise ValueError(
            f"line {line} holds numbers, which may be names or values; "
            + worded("say which with `header={}`, or `header=0` for no names", line)
        )

    def _values(self, cells: list[str]) -> Floats:
        pairs = ((cell, "." if self._reader.is_number(cell, ".") else ",") for cell in cells)
        values = np.array(
            [self._reader.number(*one) for one in pairs if self._reader.is_number(*one)]
        )
        return np.where(np.isfinite(values), values, np.nan)

    def check_single_header(self, place: int) -> None:
        if place + 2 < len(self._rows):
            (first, _), (second, cells) = self._rows[place : place + 2]
            above = self._above_numbers(cells)
            if 2 * self._texts_in(above) > max(len(above), 2):
                raise ValueError(
                    f"lines {first} and {second} both look like headers; "
                    + worded("leave one out with `skip={}` or `skip={}`", first, second)
                )


def names_in(cells: list[str], body: list[list[str]]) -> list[str]:
    """A spreadsheet's header may end in empty ones."""
    names = [" ".join(cell.split()) if "\n" in cell else cell.strip() for cell in cells]
    if names[0] == "#" and all(len(row) < len(names) for row in body):  # as numpy.savetxt writes
        names = names[1:] or [""]
    names[0] = names[0].removeprefix("# ")
    # R leaves out the name above its row names, which never repeat and are no measurements.
    labels = [row[0] for row in body if extent(row) == len(names) + 1]
    is_short = labels and 2 * sum(len(row) > len(names) for row in body) > len(body)
    are_labels = len(set(labels)) == len(labels) and not all(map(_FRACTION.fullmatch, labels))
    return ["", *names] if is_short and are_labels else names
