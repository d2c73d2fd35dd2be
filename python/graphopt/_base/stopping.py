"""Why a solver stopped, and the remedy that fits each reason."""

from __future__ import annotations

from typing import Any

_CAUSES = {
    "converged": "",
    "max_iter": "it was still gaining",
    "stalled": "it had stopped gaining",
    "rounding": "rounding error is larger than that",
}


def stopped(reason: str) -> dict[str, Any]:
    """A result's fields."""
    return {"stop_reason": reason, "converged": reason == "converged"}


def advice(reason: str, otherwise: str = "raise tol") -> str:
    """The cause and its remedy, which is `otherwise` unless more iterations would do."""
    return f"{_CAUSES[reason]}, so {'raise max_iter' if reason == 'max_iter' else otherwise}"
