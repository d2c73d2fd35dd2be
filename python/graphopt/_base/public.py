"""Keeps private module names out of pickles, so that modules may move."""

from __future__ import annotations

import inspect
import sys

# The first release pickled its functions under these names, and released tests import the others.
_FORMER_HOMES = {
    **dict.fromkeys(
        (
            "energy",
            "glasso",
            "grid",
            "images",
            "learn",
            "regression",
            "scale_free",
            "select_edges",
            "walker",
        ),
        "graphopt",
    ),
    "config": "graphopt._base.config",
    "correlations": "graphopt._networks.observations",
    "networks.correlations": "graphopt._networks.observations",
    "networks.edge_tests": "graphopt._networks.inference.edge_tests",
    "networks.ranking": "graphopt._networks.inference.ranking",
    "jobs": "graphopt._base.jobs",
}


def publish(module: str) -> None:
    """Make a public module the stated home of the classes and functions in its `__all__`."""
    names = vars(sys.modules[module])
    for item in map(names.__getitem__, names["__all__"]):
        if inspect.isclass(item) or inspect.isfunction(item):
            item.__module__ = module


def keep_former_homes() -> None:
    for former, present in _FORMER_HOMES.items():
        sys.modules[f"graphopt._{former}"] = sys.modules[present]
