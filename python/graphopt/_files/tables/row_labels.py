"""Tells leading row numbers, identifiers and dates from variables."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt._base.errors import warn
from graphopt._base.messages import worded
from graphopt._files.tables.numbers import GAP
from graphopt._files.tables.sheet import Column, Sheet, TableOptions, check_present
from graphopt._inputs.series import is_missing

_UNNAMED = re.compile(r"|Unnamed: \d+|\.\.\.\d+|__index_level_\d+__")
_WHO = "subject|subj|participant|respondent|patient|person|user|sample|record|case|row|obs|gene"
_IDENTIFIER = re.compile(
    rf"(?i:[psu]?id|(?:{_WHO}|response|entrez)[\W_]*(?:id|no|nr|num|number|code|#)\.?|.*[\W_]id|id[\W_].*)"
    r"|.*[a-z]I[dD]"
)
# These name measurements too, such as nitric oxide, a reaction time or a stock index.
_MAY_IDENTIFY = re.compile(
    rf"(?i:{_WHO}|observation|index|idx|nr|num|number|code|key|seqn|entrez|#)\.?|No\.?|no\.?"
)
_PERSON = re.compile("subject|subj|participant|respondent", re.IGNORECASE)
_DATE_NAME = re.compile(r"(?i:(?:.*[\W_])?(?:date|datum|datetime|timestamp)(?:[\W_].*)?)")
_TIME_NAME = re.compile(r"(?i:(?:time|year|quarter|month|week|day)s?(?:\W.*)?)|t")
_DATE = re.compile(
    r"(\d{1,4}([-/.])\d{1,2}\2\d{1,4}|\d{1,2}[- ][A-Za-z]{3,9}\.?[- ]\d{2,4}|\d{4}-\d\d"
    r"|[A-Za-z]{3,9}\.? \d{1,2}, \d{4})([T ].*)?"
)
_PACKED_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\d{4,6})?")
_LEAST_FOR_CHANCE = 8  # rows, from which an order or a full range of values is no accident
_MOST_DUE_REPEATS = 5  # among random whole numbers, which then all differ in under 1% of tables
_JUDGED = 200  # rows


def _is_numbering(values: NDArray[Any]) -> bool:
    if values.dtype.kind not in "iu" or len(values) < 3:
        return False
    is_shuffled = len(values) >= _LEAST_FOR_CHANCE and np.all(np.diff(np.sort(values)) == 1)
    return bool(np.all(np.diff(values) == 1) or is_shuffled)


def _undecided(name: str) -> ValueError:
    return ValueError(
        f"the first column, {name!r}, may hold values or may label the rows, since it "
        "never repeats; " + worded("say which with `index={!r}` or `index=False`", name)
    )


def _text_labels_rows(column: Column) -> bool:
    items = [item for item in column.items if not is_missing(item)]
    if _IDENTIFIER.fullmatch(column.name) or _DATE_NAME.fullmatch(column.name):
        return True
    if all(hasattr(item, "year") or _DATE.fullmatch(str(item)) for item in items[:_JUDGED]):
        return True
    is_named = _MAY_IDENTIFY.fullmatch(column.name) is not None
    return len(set(map(str, items))) > max(len(items) / 2, 2) and (is_named or not column.fault)


def _numbers_label_rows(column: Column, *, is_first: bool) -> bool:
    name, values = column.name, np.asarray(column.values)
    present = values[values == values].astype(float)
    if not np.isfinite(present).all() or not len(present):
        return False
    is_whole, levels = np.array_equal(present, present.round()), len(np.unique(present))
    steps, is_unique = np.diff(present), levels == len(values)
    is_ordered = levels > 2 and bool(np.all(steps >= 0) or np.all(steps <= 0))
    cells = (column.cells or "")[: 20 * _JUDGED].split(GAP)[:-1] or map(str, values[:_JUDGED])
    written = [cell.strip() for cell in cells]
    if (
        (is_first and _is_numbering(values))
        or (_IDENTIFIER.fullmatch(name) and is_whole and levels > 2)
        or (_PERSON.fullmatch(name) and is_whole and levels > 2)
        or (_MAY_IDENTIFY.fullmatch(name) and is_whole and is_unique)
        or (_DATE_NAME.fullmatch(name) and levels > 2)
        or (_TIME_NAME.fullmatch(name) and is_ordered)
        or all(map(_PACKED_DATE.fullmatch, written))
        or (is_unique and is_whole and any(re.fullmatch(r"0\d+", cell) for cell in written))
    ):
        return True
    if not (is_first and is_unique and len(values) >= _LEAST_FOR_CHANCE):
        return False
    is_even = np.allclose(steps, steps[0], rtol=1e-3, atol=0)
    is_code = present.min() >= 1000 and len({len(str(int(x))) for x in present}) == 1
    due_repeats = len(values) ** 2 / (2 * np.ptp(present))
    if is_even or (is_whole and (is_ordered or is_code or due_repeats > _MOST_DUE_REPEATS)):
        raise _undecided(name)
    return False


def _labels_rows(column: Column, *, is_first: bool) -> bool:
    if _UNNAMED.fullmatch(column.name):
        return True
    if column.is_numeric:
        return _numbers_label_rows(column, is_first=is_first)
    return isinstance(column.values, np.ndarray) and _text_labels_rows(column)


def _as_written(column: Column) -> Column:
    """A label is never missing, and 007 is not 7."""
    name = "" if _UNNAMED.fullmatch(column.name) else column.name
    if column.cells is None:
        return Column(name, column.values)
    cells = [cell.strip() for cell in column.cells.split(GAP)]
    is_plain = np.asarray(column.values).dtype.kind == "i" and cells == list(map(str, column.items))
    return Column(name, column.values if is_plain else np.fromiter(cells, object))


def _leading_labels(sheet: Sheet, options: TableOptions) -> list[int]:
    places: list[int] = []
    for k, column in enumerate(sheet.columns[:-1]):
        if column.name in options.keep:
            continue
        is_first = k == 0 and not (sheet.labels or options.columns)
        if column.name in options.columns or not _labels_rows(column, is_first=is_first):
            break
        places.append(k)
    return places


def _annotations(sheet: Sheet) -> list[int]:
    """Where rows are variables, their names come first, and any text describes them."""
    first, columns = sheet.columns[0], sheet.columns
    texts = [k for k, one in enumerate(columns) if not one.is_numeric and (k == 0 or not one.fault)]
    if sheet.labels or 0 in texts:
        return texts
    if 1 in texts or _labels_rows(first, is_first=True):
        return [0, *texts]
    if np.asarray(first.values).dtype.kind == "i" and len(set(first.items)) == len(first.items) > 2:
        raise _undecided(first.name)
    return texts


def take_row_labels(sheet: Sheet, options: TableOptions) -> None:
    if options.index is None:
        is_across = options.transpose and sheet.columns
        places = _annotations(sheet) if is_across else _leading_labels(sheet, options)
    elif isinstance(options.index, bool):
        places = [0] * (options.index and bool(sheet.columns))
    else:
        check_present(options.index, sheet.names + [one.name for one in sheet.labels], "index")
        places = [k for k, name in enumerate(sheet.names) if name in options.index]
    sheet.labels += [_as_written(sheet.columns[k]) for k in places]
    sheet.columns = [column for k, column in enumerate(sheet.columns) if k not in places]
    # Row numbers beside real labels would only keep two tables from matching.
    telling = [one for one in sheet.labels if one.name or not one.is_numeric]
    sheet.labels = telling or sheet.labels[:1]


def _whole_levels(column: Column) -> int:
    """How many values it has, or 0 unless they are whole numbers."""
    is_whole = column.is_numeric and np.asarray(column.values).dtype.kind in "iu"
    return len(np.unique(np.asarray(column.values))) if is_whole else 0


def warn_of_labels_left(sheet: Sheet, options: TableOptions) -> None:
    if options.index is not None:
        return
    first, *others = sheet.columns
    rows = len(first.values)
    doubtful = [one for one in others if _IDENTIFIER.fullmatch(one.name) and _whole_levels(one) > 2]
    is_unique = not sheet.labels and _whole_levels(first) == rows >= _LEAST_FOR_CHANCE
    if is_unique and all(_whole_levels(one) < 0.9 * rows for one in others):
        doubtful.append(first)
    for name in (column.name for column in doubtful):
        if name not in options.keep and name not in options.columns:
            warn(
                f"column {name!r} looks like an identifier, but is read as a variable; "
                + worded("if it is one, use `index={!r}`", name),
                UserWarning,
            )
