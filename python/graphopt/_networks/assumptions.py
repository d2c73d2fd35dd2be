"""Warns whoever does not know to ask for another observation model."""

from __future__ import annotations

from graphopt import _core
from graphopt._base.errors import DataWarning, warn


def warn_of_assumptions(*tables: _core.Observations) -> None:
    """Once for each fault, however many of the tables have it."""
    found = [_core.diagnose(table) for table in tables]
    if autocorrelation := max(one.autocorrelation for one in found):
        warn(
            f"each row resembles the one before it (autocorrelation {autocorrelation:.2f}), which "
            "gives false edges. If the rows are in order of time, pass "
            "time_series=True; if they are sorted by person or group, name that with subjects= or "
            "covariates=",
            DataWarning,
        )
    if any(one.constant_sum for one in found):
        warn(
            "the rows have a constant sum, as shares and centred log-ratios do, which joins every "
            'pair. Pass correlation="compositional", or if one column is the '
            "total of others, leave it out",
            DataWarning,
        )
    elif heavy := next((one for one in found if one.heavy_tails), None):
        fault = "most values are zero" if heavy.sparse else "the data has heavy tails"
        remedy = 'correlation="auto"'
        if heavy.counts or heavy.sparse:
            remedy += ', or "counts" for reads or molecules, or "compositional" for microbes'
        warn(
            f"{fault}, so a few rows can make false edges. Pass {remedy}",
            DataWarning,
        )
