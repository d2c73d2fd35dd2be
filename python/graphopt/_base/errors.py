"""The package's warnings and errors, and the import of optional packages."""

from __future__ import annotations

import importlib
import numbers
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any

from graphopt._base.messages import worded
from graphopt._core import UnboundedError

__all__ = [
    "ConvergenceWarning",
    "DataWarning",
    "UnboundedError",
    "changed",
    "holding_warnings",
    "optional_import",
    "warn",
    "warn_unused",
]

UnboundedError.__doc__ = "The objective has no finite optimum. The message says what to change."


class ConvergenceWarning(UserWarning):
    """A solver stopped short of its tolerance, and returned its best valid answer."""


class DataWarning(UserWarning):
    """The data breaks the model's assumptions. The message names the argument that helps."""


_held_back: ContextVar[list[tuple[str, type[Warning]]] | None] = ContextVar("held", default=None)


@contextmanager
def holding_warnings() -> Iterator[list[tuple[str, type[Warning]]]]:
    """Collect this package's warnings. Unlike ``warnings.catch_warnings``, it is thread-safe."""
    held: list[tuple[str, type[Warning]]] = []
    token = _held_back.set(held)
    try:
        yield held
    finally:
        _held_back.reset(token)


def warn(message: str, category: type[Warning] = ConvergenceWarning) -> None:
    """Warn at the first caller outside this package."""
    if (held := _held_back.get()) is not None:
        held.append((message, category))
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    ours = ("graphopt.", "contextlib")  # which stands between our own context managers
    while frame is not None and frame.f_globals.get("__name__", "").startswith(ours):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def warn_unused(circumstance: str, *names: str) -> None:
    """For arguments that were given a value, which changes nothing."""
    if names:
        verb, them = ("has", "it") if len(names) == 1 else ("have", "them")
        named = worded(" and ".join(f"`{name}`" for name in names))
        warn(named + f" {verb} no effect " + circumstance + f"; leave {them} out", UserWarning)


def changed(defaults: Mapping[str, Any] | None = None, /, **values: Any) -> list[str]:
    """Those that differ from their defaults, which are numbers or texts, or None if not listed."""
    return [
        name
        for name, value in values.items()
        if value is not (default := (defaults or {}).get(name))
        and not (isinstance(value, (numbers.Real, str)) and value == default)
    ]


def optional_import(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module.partition('.')[0]}, which the '{extra}' extra brings: "
            f'pip install "graphopt[{extra}]"'
        ) from error
