"""Makes a private module's class or function public."""

from __future__ import annotations

import inspect
import sys

from graphopt._base.glossary import complete_docstring


def publish(module: str) -> None:
    """Completes the docstrings of a module's `__all__`, and makes it their stated home.

    That keeps private names out of pickles, so that modules may move.
    """
    names = vars(sys.modules[module])
    for item in map(names.__getitem__, names["__all__"]):
        if inspect.isclass(item) or inspect.isfunction(item):
            members = (one for base in getattr(item, "__mro__", ()) for one in vars(base).values())
            for one in (item, *filter(inspect.isfunction, members)):
                if one.__module__.startswith("graphopt."):
                    complete_docstring(one, one.__module__.split(".")[1])
            item.__module__ = module


def open_stored_searches() -> None:
    """A `LabelPropagation` that version 0.1 pickled names its search by a module that has moved."""
    for name in ("", ".neighbors"):
        sys.modules[f"graphopt._walks{name}"] = sys.modules[f"graphopt._walk{name}"]
