"""Why a solver stopped, and the remedy that fits each reason."""

from __future__ import annotations

from typing import Any, NamedTuple

from graphopt._base.checks import Floats
from graphopt._base.messages import worded

_CAUSES = {
    "converged": "",
    "max_iter": "it was still gaining",
    "stalled": "it had stopped gaining",
    "rounding": "rounding error is larger than that",
}


class History(NamedTuple):
    """A solver's course, one entry an iteration.

    Attributes
    ----------
    objective, gap : ndarray
        Infinite while the iterate is not positive definite.
    seconds : ndarray
        Solving time, summed over components, without the time spent on these records.
    """

    objective: Floats
    gap: Floats
    seconds: Floats


def stopped(reason: str) -> dict[str, Any]:
    """A result's fields."""
    return {"stop_reason": reason, "converged": reason == "converged"}


def advice(reason: str, otherwise: str | None = None) -> str:
    """The cause and its remedy, which is more iterations, `otherwise`, or else a looser tol."""
    remedy = worded("raise `max_iter`") if reason == "max_iter" else otherwise
    return f"{_CAUSES[reason]}, so " + (remedy or worded("raise `tol`"))
