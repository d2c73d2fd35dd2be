"""Keeps private module names out of pickles, so that modules may move."""

from __future__ import annotations

import inspect
import sys


def publish(module: str) -> None:
    """Make a public module the stated home of the classes and functions in its `__all__`."""
    names = vars(sys.modules[module])
    for item in map(names.__getitem__, names["__all__"]):
        if inspect.isclass(item) or inspect.isfunction(item):
            item.__module__ = module


def open_stored_searches() -> None:
    """A `LabelPropagation` that version 0.1 pickled names its search by a module that has moved."""
    for name in ("", ".neighbors"):
        sys.modules[f"graphopt._walks{name}"] = sys.modules[f"graphopt._walk{name}"]
