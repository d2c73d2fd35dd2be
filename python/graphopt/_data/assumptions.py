"""Warns whoever does not know to ask for another observation model."""

from __future__ import annotations

from graphopt import _core
from graphopt._base.errors import DataWarning, warn
from graphopt._base.messages import worded


def broken_assumptions(*tables: _core.Observations) -> tuple[str, ...]:
    """A message for each fault, however many of the tables have it."""
    found, messages = [_core.diagnose(table) for table in tables], []
    if autocorrelation := max(one.autocorrelation for one in found):
        messages.append(
            f"each row resembles the one before it (autocorrelation {autocorrelation:.2f}), "
            "which gives false edges. "
            + worded(
                "If the rows are in order of time, pass `time_series=True`; if they are sorted "
                "by person or group, name that with `subjects=` or `covariates=`"
            )
        )
    if any(one.constant_sum for one in found):
        messages.append(
            worded(
                "the rows have a constant sum, as shares and centred log-ratios do, which joins "
                'every pair. Pass `correlation="compositional"`, or if one column is the total '
                "of others, leave it out"
            )
        )
    elif heavy := next((one for one in found if one.heavy_tails), None):
        fault = "most values are zero" if heavy.sparse else "the data has heavy tails"
        remedy = worded('`correlation="auto"`')
        if heavy.counts or heavy.sparse:
            remedy += ', or "counts" for reads or molecules, or "compositional" for microbes'
        messages.append(f"{fault}, so a few rows can make false edges. Pass " + remedy)
    return tuple(messages)


def warn_of(cautions: tuple[str, ...]) -> tuple[str, ...]:
    for message in cautions:
        warn(message, DataWarning)
    return cautions


def warn_of_assumptions(*tables: _core.Observations) -> tuple[str, ...]:
    return warn_of(broken_assumptions(*tables))
