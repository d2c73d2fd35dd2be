"""Reads a column's cells as numbers, with a decimal point or a decimal comma."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from graphopt._base.checks import Floats

# A column is held as one text, with this between its cells. It then takes no more memory than in
# the file, and can be searched at once.
GAP = "\0"

# In a column of text, "none" or "-" may be an answer.
MISSING_TEXT = frozenset(["", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "#N/A", "<NA>"])
_MISSING_NUMBER = (
    *("", "na", "n/a", "n.a.", "n.a", "nan", "null", "none", "nil", "missing", "<na>", r"\n"),
    *(".", "..", "...", "-", "--", "---", "\N{EN DASH}", "\N{EM DASH}", "?"),
    *("#n/a", "#na", "#nv", "#null!", "#div/0!", "#value!", "#num!"),
)
_WITHOUT_DIGITS = re.compile(f"{GAP}([^0-9{GAP}]*)(?={GAP})")
_TRUTHS = {"true": "1", "false": "0"}
_SEPARATORS = " '’\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"
_CURRENCIES = "$€£¥₹"
_MINUS = "\N{MINUS SIGN}"


def _pattern(decimal: str, other: str) -> re.Pattern[str]:
    point = re.escape(decimal)
    grouped = rf"[1-9]\d{{0,2}}(?P<by>[{other}{_SEPARATORS}])(?:\d{{2,3}}(?P=by))*\d{{3}}"
    return re.compile(
        rf"'?(?P<open>\()?(?P<sign>[-+{_MINUS}])?(?:[{_CURRENCIES}]\s*(?P<late>[-{_MINUS}])?)?"
        rf"(?P<digits>(?:{grouped}|\d+)(?:{point}\d*)?|{point}\d+)(?P<power>[eE][-+]?\d+)?"
        rf"\s*(?P<unit>[%{_CURRENCIES}])?(?(open)\))"
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


class NumberReader:
    def __init__(self, missing_values: Iterable[str] = ()) -> None:
        self.declared_missing = {text.strip() for text in missing_values}
        self._standard = dict.fromkeys((*_MISSING_NUMBER, *self.declared_missing), "nan") | _TRUTHS

    def number(self, cell: str, decimal: str) -> float:
        """NaN for a missing value. Raises ValueError for text."""
        cell = cell.strip()
        if meaning := self._standard.get(cell) or self._standard.get(cell.lower()):
            return float(meaning)
        if cell.lstrip("+-").lower() in ("inf", "infinity", "nan"):
            return float(cell)
        if not (found := _PATTERNS[decimal].fullmatch(cell)):
            raise ValueError(cell)
        digits = found["digits"].replace(found["by"] or GAP, "").replace(decimal, ".")
        size = float(digits + (found["power"] or ("e-2" if found["unit"] == "%" else "")))
        size /= 100 if found["power"] and found["unit"] == "%" else 1
        is_negative = found["open"] or found["late"] or found["sign"] not in (None, "+")
        return -size if is_negative else size

    def is_number(self, cell: str, decimals: str = ".,") -> bool:
        """Or a missing value."""
        for decimal in decimals:
            with suppress(ValueError):
                self.number(cell, decimal)
                return True
        return False

    def is_missing(self, cell: str) -> bool:
        return "nan" in (self._standard.get(cell.strip()), self._standard.get(cell.strip().lower()))

    def is_text(self, cell: str) -> bool:
        return not self.is_number(cell)

    def _plain_column(self, text: str, decimal: str) -> Floats:
        """NumPy's parser is many times quicker than the pattern, but knows only plain numbers."""
        text = f"{GAP}{text}{GAP}"
        for word in {*_WITHOUT_DIGITS.findall(text), *self.declared_missing}:
            meaning = f"{GAP}{self.number(word, decimal)}{GAP}"
            for _ in range(2):  # since neighbours share a gap
                text = text.replace(f"{GAP}{word}{GAP}", meaning)
        line = text[1:-1].replace(decimal, ".")
        if "\n" in line or "\r" in line:
            raise ValueError("a cell has several lines")
        return np.loadtxt([line], delimiter=GAP, comments=None, ndmin=1)

    def column(self, text: str, decimal: str) -> Floats | None:
        """None if any cell is not a number with this decimal mark."""
        first = text[:200].partition(GAP)[0]
        if not self.is_number(first, decimal) and len(first) < 200:
            return None
        if not (decimal == "," and "." in text):
            with suppress(ValueError):
                return self._plain_column(text, decimal)
        if sum(symbol in text for symbol in _CURRENCIES) > 1:
            return None
        cells = text.split(GAP)
        try:
            known = {cell: self.number(cell, decimal) for cell in dict.fromkeys(cells)}
        except ValueError:
            return None
        return np.fromiter(map(known.__getitem__, cells), float, len(cells))
