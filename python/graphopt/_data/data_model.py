"""How a result read its data."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple


class DataModel(NamedTuple):
    """The observation model behind a network.

    Attributes
    ----------
    correlation : str
        As it was given to `learn_network`.
    kinds : dict
        From each variable to ``"continuous"``, ``"ordinal"``, ``"zero_inflated"`` or ``"count"``.
    missing : str or None
    covariates : tuple
        The names of those that were removed.
    n_subjects : int or None
    time_series : bool
    differenced : tuple
        The variables that have a unit root, as prices do, and were replaced by their differences.
    prewhitened : bool
        Whether each series was replaced by its innovations, which are what its own past does not
        predict. Mild autocorrelation is only allowed for in the evidence.
    tail_freedom : float
        The degrees of freedom of the rows' Student's t distribution. Infinite for Gaussian tails.
    effective_rows : float
        The effective sample size: how many independent Gaussian rows would say as much about a
        typical correlation.
    """

    correlation: str
    kinds: dict[Hashable, str]
    missing: str | None
    covariates: tuple[Hashable, ...]
    n_subjects: int | None
    time_series: bool
    differenced: tuple[Hashable, ...]
    prewhitened: bool
    tail_freedom: float
    effective_rows: float
