"""Tables of observations."""

from __future__ import annotations

import datetime
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphopt._base.checks import Floats, Names, as_choice, as_floats, as_matrix
from graphopt._base.errors import warn
from graphopt._base.messages import mention, worded
from graphopt._inputs.frames import Column, Frame, as_table_frame
from graphopt._inputs.labels import as_names, is_numbering, listed
from graphopt._inputs.row_design import RowDesign
from graphopt._inputs.series import is_missing

KEEPS_MISSING = ("pairwise", "em")

_OBSERVATION = re.compile(
    r"(sample|subject|patient|participant|respondent|donor|cell|obs|observation|date|day|time)s?"
    r"[\W_]*(id|\d+)?|(gsm|srr|err)\d+|tcga\W.*|gtex\W.*|[acgt]{12,}(-\d+)?|\d{4}-\d\d-\d\d.*",
    re.IGNORECASE,
)
_VARIABLE = re.compile(
    r"(gene|probe|protein|feature|variable|item|ticker|symbol)s?[\W_]*(id|name|symbol|\d+)?"
    r"|ens[a-z]*g\d+.*|.*_at",
    re.IGNORECASE,
)
_DROP = mention("exclude", "drop that")
_DROP_CONSTANT = _DROP + worded(', or use `constant="drop"`')
_FILL = worded(
    'fill them, or use `missing="drop"`, or where they are taken `missing="em"` or '
    '`missing="pairwise"`'
)


class Dropped(NamedTuple):
    """What ``missing="drop"`` and ``constant="drop"`` left out of a table.

    Attributes
    ----------
    rows, columns : tuple
        Their labels, or their positions if they have none.
    """

    rows: tuple[Hashable, ...]
    columns: tuple[Hashable, ...]


def _look_like(pattern: re.Pattern[str], labels: Names, axis_name: Hashable) -> bool:
    if pattern.fullmatch(str(axis_name)):
        return True
    sample = (labels or ())[:20]
    texts = (x.isoformat() if isinstance(x, datetime.date) else str(x) for x in sample)
    return len(sample) > 2 and all(map(pattern.fullmatch, texts))


def _looks_transposed(frame: Frame) -> bool:
    rows, columns = (frame.row_labels, frame.axis_names[0]), (frame.names, frame.axis_names[1])
    if _look_like(_OBSERVATION, *rows) or _look_like(_VARIABLE, *columns):
        return False
    if _look_like(_OBSERVATION, *columns) or _look_like(_VARIABLE, *rows):
        return True
    # What `frame.T` leaves: a few named rows, and many numbered columns.
    named, numbered = frame.row_labels or (), frame.names or ()
    is_text = all(isinstance(label, str) and not label.isdigit() for label in named)
    is_counting = all(str(label) == str(k) for k, label in enumerate(numbered))  # in a file too
    return 0 < len(named) < len(numbered) and is_text and is_counting


def _about(labels: Sequence[Hashable], one: str, several: str, remedy: str) -> str:
    noun, fault = ("column", one) if len(labels) == 1 else ("columns", several)
    return f"{noun} {listed(labels)} of data {fault}; " + remedy


def _all_of(faults: list[str]) -> str:
    return reduce(lambda first, second: first + ". Also, " + second, faults)


def _as_two_levels(column: Column) -> Column:
    """Two values need no declared order. They are taken alphabetically, as "no" and "yes" are."""
    levels = sorted({str(x) for x in column.values if not is_missing(x)})
    if len(levels) != 2:
        return column
    codes = [np.nan if is_missing(x) else levels.index(str(x)) for x in column.values]
    return Column(np.array(codes, float), "ordered")


def _numbers_in(
    frame: Frame, ranks: bool, two_levels: bool
) -> tuple[Floats, NDArray[np.bool_], NDArray[np.bool_], list[str]]:
    """The values, which columns are ordered categories, which hold no numbers, and why not."""
    if frame.block is not None:
        values = as_matrix(frame.block, "data")
        return values, np.zeros(values.shape[1], bool), np.zeros(values.shape[1], bool), []
    columns = [frame.column(k) for k in range(len(frame.series))]
    if two_levels:
        columns = [
            one if one.kind in ("number", "ordered") else _as_two_levels(one) for one in columns
        ]
    values = np.zeros((len(columns[0].values) if columns else 0, len(columns)), order="F")
    unusable: dict[str, list[Hashable]] = {}
    for k, (name, column) in enumerate(zip(frame.names or (), columns, strict=True)):
        if column.kind == "number" or (ranks and column.kind == "ordered"):
            values[:, k] = as_floats(column.values, "data")
        else:
            unusable.setdefault(column.kind, []).append(name)
    faults = [
        _about(
            names,
            "has ordered categories",
            "have ordered categories",
            worded(
                "use `correlation='auto'`, 'polychoric', 'spearman' or another that takes ranks"
            ),
        )
        if kind == "ordered"
        else _about(
            names,
            f"is not numeric ({kind})",
            f"are not numeric ({kind})",
            mention("exclude", "drop or encode that"),
        )
        for kind, names in unusable.items()
    ]
    refused = {name for names in unusable.values() for name in names}
    ordered = np.array([column.kind == "ordered" for column in columns], bool)
    return values, ordered, np.array([name in refused for name in frame.names or ()], bool), faults


def _column_faults(
    values: Floats,
    labels: NDArray[Any],
    may_be_missing: bool,
    is_absent: NDArray[np.bool_],
    may_be_short: bool,
) -> list[str]:
    absent = np.count_nonzero(np.isnan(values), axis=0)
    lowest, highest = np.fmin.reduce(values), np.fmax.reduce(values)
    with np.errstate(all="ignore"):
        spread = highest - lowest
    checks = [
        (
            np.isinf(lowest) | np.isinf(highest),
            "holds an infinite value",
            "hold infinite values",
            "remove that",
        ),
        (
            (absent > 0) & (not may_be_missing),
            "has missing values (NaN)",
            "have missing values (NaN)",
            _FILL,
        ),
        (
            (len(values) - absent < 3) & (not may_be_short),
            "has fewer than 3 values",
            "have fewer than 3 values",
            _DROP,
        ),
        (
            (spread == 0) & (not may_be_short),
            "is constant",
            "are constant",
            _DROP_CONSTANT,
        ),
        (
            ((spread > 0) & (spread < 1e-140)) | (spread > 1e140),
            "has units too extreme for a precision to be a float",
            "have units too extreme for a precision to be a float",
            "rescale that",
        ),
    ]
    faults, named = [], is_absent.copy()
    for bad, one, several, remedy in checks:
        if np.any(bad & ~named):
            faults.append(_about(labels[bad & ~named].tolist(), one, several, remedy))
            named |= bad
    return faults


def _check_shape(values: Floats, least_rows: int, after: str = "") -> None:
    rows, columns = values.shape
    if rows < least_rows or columns < 1:
        raise ValueError(
            f"data needs at least {least_rows} rows and a column, but has shape {values.shape}"
            f"{after}; "
            "rows are observations, and columns variables"
        )
    if 3 <= rows == columns and np.all(np.diag(values) > 0) and np.isfinite(values).all():
        with np.errstate(all="ignore"):
            if np.abs(values - values.T).max() <= 1e-6 * np.abs(values).max():
                raise ValueError(
                    "data is square and symmetric, so it looks like a covariance matrix; pass the "
                    "observations instead, or " + mention("cov", "give it as cov=, with n_samples=")
                )


def _kept(
    values: Floats, missing: str | None, constant: str | None, rows: NDArray[np.bool_]
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Which rows and columns. An empty column goes first, or it would take every row with it."""
    columns = np.ones(values.shape[1], bool)
    if missing == "drop":
        absent = np.isnan(values)
        columns &= ~absent.all(axis=0)
        rows &= ~absent[:, columns].any(axis=1)
    if constant == "drop" and rows.any():
        left = values if rows.all() else values[rows]
        columns &= np.fmax.reduce(left) > np.fmin.reduce(left)
    return rows, columns


def _known_rows(frame: Frame, count: int, missing: str | None) -> NDArray[np.bool_]:
    """Nothing can stand in for a row's covariate or subject."""
    known = np.ones(count, bool) if frame.design is None else frame.design.is_known
    if missing is None and not known.all():
        raise ValueError(
            f"covariates or subjects have a missing value in row {np.argmin(known)}; "
            + worded('fill that in, or use `missing="drop"` or "em", which leave such rows out')
        )
    return known


def _as_objects(labels: Names, size: int) -> NDArray[Any]:
    return np.fromiter(labels or range(size), object, size)


def _renamed(given: Any, own: Names, size: int) -> Names:
    if given is None:
        return own
    names = as_names(given, size)
    if own and not is_numbering(own) and names != own and set(names) == set(own):
        raise ValueError(
            "names holds the table's own names in another order, which would relabel its columns; "
            "leave names out, or reorder the table"
        )
    return names


@dataclass(frozen=True)
class Table:
    """Rows of observations, in which NaN marks a missing value."""

    values: Floats
    names: Names
    dropped: Dropped | None = None
    own_names: Names = None  # of all the columns that it came with
    given_names: Names = None  # the same, after renaming
    ordered: NDArray[np.bool_] | None = None  # which columns were declared ordered categories
    design: RowDesign | None = None

    @property
    def all_labels(self) -> tuple[Hashable, ...]:
        """Of the columns as they came, with those that were dropped."""
        lost = len(self.dropped.columns) if self.dropped else 0
        return self.given_names or tuple(range(self.values.shape[1] + lost))

    @classmethod
    def of(
        cls,
        data: Any,
        *,
        names: Any = None,
        missing: str | None = None,
        constant: str | None = None,
        takes_missing: bool = False,
        takes_ranks: bool = False,
        takes_two_levels: bool = False,
        may_be_absent: bool = False,
        may_be_short: bool = False,
    ) -> Table:
        """With `may_be_absent`, a column may have no values, and with `may_be_short` the table may
        have a single row or a constant column. Other tables then make up for that."""
        if missing is not None:
            as_choice(missing, "missing", ["drop", *KEEPS_MISSING] if takes_missing else ["drop"])
        if constant is not None:
            as_choice(constant, "constant", ["drop"])
        frame = as_table_frame(data, "data")
        values, ordered, unusable, type_faults = _numbers_in(frame, takes_ranks, takes_two_levels)
        least_rows = 1 if may_be_short else 3
        _check_shape(values, least_rows)
        names = given_names = _renamed(names, frame.names, values.shape[1])
        labels = _as_objects(names, values.shape[1])
        if _looks_transposed(frame):
            warn(
                "data looks transposed, judging by its labels: rows must be observations, and "
                "columns variables. If so, " + mention("transpose", "pass data.T"),
                UserWarning,
            )

        rows, columns = _kept(
            values,
            missing,
            constant if len(values) >= 3 else None,
            _known_rows(frame, len(values), missing),
        )
        dropped = None
        if not (rows.all() and (columns | unusable).all()):
            row_labels = _as_objects(frame.row_labels, len(rows))
            dropped = Dropped(tuple(row_labels[~rows]), tuple(labels[~columns]))
        columns &= ~unusable
        if not (rows.all() and columns.all()):
            # Unnamed columns keep their numbers.
            values, labels = np.asfortranarray(values[np.ix_(rows, columns)]), labels[columns]
            names = tuple(labels)
        if not type_faults and dropped:
            _check_shape(
                values,
                least_rows,
                " once rows with missing values, or constant columns, are dropped",
            )
        keeps_missing = missing in KEEPS_MISSING
        is_absent = np.zeros(len(labels), bool)
        if may_be_absent and keeps_missing:
            is_absent = np.count_nonzero(~np.isnan(values), axis=0) < min(len(values), 3)
            values = (
                np.where(is_absent, np.nan, values).astype(float, order="F")
                if is_absent.any()
                else values
            )
        faults = (
            _column_faults(values, labels, keeps_missing, is_absent, may_be_short)
            if values.size
            else []
        )
        if type_faults or faults:
            raise (TypeError if type_faults else ValueError)(_all_of(type_faults + faults))
        if dropped:
            _report(dropped, len(rows))
        design = frame.design if frame.design is None or rows.all() else frame.design.keeping(rows)
        return cls(values, names, dropped, frame.names, given_names, ordered[columns], design)


def numeric_rows(data: Any, argument: str) -> Floats:
    """For a table whose columns need no names, and may be constant."""
    frame = as_table_frame(data, argument)
    if isinstance(frame.block, np.ndarray):
        return as_floats(frame.block, argument)
    values, _, _, faults = _numbers_in(frame, False, False)
    if faults:
        raise TypeError(_all_of(faults))
    return values


def _report(dropped: Dropped, n_rows: int) -> None:
    parts = []
    if dropped.rows:
        parts.append(
            f"{len(dropped.rows)} of {n_rows} rows with missing values ({listed(dropped.rows, 5)})"
        )
    if dropped.columns:
        parts.append(f"the constant or empty columns {listed(dropped.columns)}")
    where = mention("dropped", "; the result's `dropped` lists them")
    warn(f"dropped {' and '.join(parts)}" + where, UserWarning)
