"""Reads `times` and `days`, which say which rows directly follow each other."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt._base.messages import worded
from graphopt._inputs.conditions import label_of_each_row
from graphopt._inputs.frames import Frame
from graphopt._inputs.series import is_missing

_LONGEST_GAP = 200  # steps; nothing is remembered across more, and the total must fit 32 bits


def _as_instants(items: list[Any]) -> NDArray[Any]:
    if any(map(is_missing, items)):
        raise ValueError("times has a missing value; fill that in, or leave its row out")
    given = np.array([x.to_datetime64() if hasattr(x, "to_datetime64") else x for x in items])
    if given.dtype.kind in "iuf" and np.isfinite(given).all():
        return given.astype(float)
    try:
        if given.dtype.kind in "OMU":
            given = given.astype("datetime64[us]")
            # The half second keeps dates from passing for whole numbers, whose step is the least.
            return np.asarray((given - given[0]) / np.timedelta64(1, "s") + 0.5)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"times must hold finite numbers or dates, but begins with {items[0]!r}")


def _steps_between(instants: NDArray[Any], joined: NDArray[np.bool_], rows: Any) -> NDArray[Any]:
    """A step is the least difference of whole numbers, and otherwise the median one."""
    apart = np.diff(instants)
    if np.any(backward := joined & (apart <= 0)):
        raise ValueError(
            f"times does not increase at row {rows[1 + backward.argmax()]}; "
            + worded(
                "sort the rows by time, and if times start again, name what they count within as "
                "`subjects=` or `days=`"
            )
        )
    if not joined.any():
        return np.ones(len(apart))
    is_whole = np.array_equal(instants, np.rint(instants))
    step = apart[joined].min() if is_whole else np.median(apart[joined])
    return np.asarray(np.clip(np.rint(apart / step), 1, _LONGEST_GAP))


def with_times(data: Any, frame: Frame, times: Any, days: Any, *, detrend: bool) -> Frame:
    """The table with each row's step in its design, less the columns that this took."""
    given = {}
    for name, labels in (("times", times), ("days", days)):
        if labels is not None:
            frame, series = label_of_each_row(data, frame, labels, name)
            given[name] = series.items
    design = frame.design
    assert design is not None
    subjects = np.zeros(frame.n_rows, np.intp) if design.subjects is None else design.subjects
    order = np.argsort(subjects, kind="stable")
    joined = (np.diff(subjects[order]) == 0) & (subjects[order][1:] >= 0)
    if "days" in given:
        if any(map(is_missing, given["days"])):
            raise ValueError("days has a missing value; fill that in, or leave its row out")
        day = np.fromiter(given["days"], object, frame.n_rows)[order]
        joined &= day[1:] == day[:-1]
    apart: Any = 1
    if "times" in given and frame.n_rows:
        apart = _steps_between(_as_instants(list(given["times"]))[order], joined, order)
    steps = np.zeros(frame.n_rows, np.intp)
    steps[order[1:]] = np.cumsum(np.where(joined, apart, 2))
    if detrend:
        covariates = np.column_stack([design.covariates, steps])
        design = replace(
            design, covariates=covariates, covariate_names=(*design.covariate_names, "time")
        )
    return replace(frame, design=replace(design, times=steps))
