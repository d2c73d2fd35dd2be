"""Names win over positions: how two labelled things are put in the same order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from graphopt._base.checks import Names
from graphopt._base.errors import warn

Order: TypeAlias = NDArray[np.intp] | None

_MOST_LISTED = 50


def listed(labels: Iterable[object], most: int = _MOST_LISTED) -> str:
    shown = [repr(x.item() if isinstance(x, np.generic) else x) for x in labels]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def as_names(names: Any, size: int, argument: str = "names") -> tuple[Hashable, ...]:
    if isinstance(names, (str, bytes, set, dict)) or not np.iterable(names):
        raise TypeError(f"{argument} must be a sequence of names, but is {names!r}")
    for method in ("to_pylist", "tolist"):
        names = getattr(names, method)() if hasattr(names, method) else names
    labels = tuple(names)
    if len(labels) != size:
        raise ValueError(f"{argument} has {len(labels)} names, but there are {size} variables")
    if not all(isinstance(label, Hashable) for label in labels):
        raise TypeError(f"each of {argument} must be a text, a number or a tuple")
    return labels


def is_numbering(labels: Sequence[Hashable]) -> bool:
    """Whether they are 0, 1, 2, ..., as pandas labels whatever has no labels."""
    return all(type(label) is int and label == k for k, label in enumerate(labels))


def places_of(wanted: Sequence[Hashable], found: Sequence[Hashable]) -> NDArray[np.intp]:
    """Where each wanted label is in `found`, or -1. Numbers also match their text, as in a CSV."""
    place = {label: k for k, label in enumerate(found)}
    places = np.array([place.get(label, -1) for label in wanted], np.intp)
    if np.any(places < 0):
        taken = set(places.tolist())
        by_text = {str(label): k for k, label in enumerate(found) if k not in taken}
        places[places < 0] = [
            by_text.get(str(wanted[int(k)]), -1) for k in np.flatnonzero(places < 0)
        ]
    return places


def check_unique(labels: Sequence[Hashable], owner: str) -> None:
    if len(set(labels)) < len(labels):
        repeated = (label for label, count in Counter(labels).items() if count > 1)
        raise ValueError(
            f"{listed(repeated)} repeat in {owner}, so they cannot be matched by name; make the "
            "names unique"
        )


def is_shuffled(labels: Names) -> bool:
    """Whether they are 0 to n - 1 in another order."""
    if not labels or is_numbering(labels) or not all(type(label) is int for label in labels):
        return False
    return set(labels) == set(range(len(labels)))


def _warn_if_shuffled(labels: Names, owner: str, other: str) -> None:
    if labels and is_shuffled(labels):
        warn(
            f"{owner} is labelled 0 to {len(labels) - 1} in another order, but {other} has no "
            "labels, so they are matched by position. Sort the labels to match by number, or pass "
            "a plain array to keep the positions",
            UserWarning,
        )


def order_of(found: Names, wanted: Names, owner: str, other: str, *, extra: bool = False) -> Order:
    """The indices that put `found` in the order of `wanted`, or None to go by position.

    With `extra`, it may have labels that are not wanted.
    """
    if found is None or wanted is None:
        _warn_if_shuffled(found, owner, other)
        _warn_if_shuffled(wanted, other, owner)
        return None
    if found == wanted:
        return None
    places = places_of(wanted, found)
    if np.all(places >= 0) and (extra or len(found) == len(wanted)):
        check_unique(found, owner)
        check_unique(wanted, other)
        return places
    same_size = len(found) == len(wanted)
    if same_size and (is_numbering(found) or is_numbering(wanted)):
        return None
    lacking = [label for label, place in zip(wanted, places, strict=True) if place < 0]
    strange = [found[k] for k in np.setdiff1d(range(len(found)), places)]
    faults = [f"only {other} has {listed(lacking)}"] * bool(lacking)
    faults += [f"only {owner} has {listed(strange)}"] * bool(strange)
    message = f"the labels of {owner} and {other} do not match: {', and '.join(faults)}"
    if same_size and np.all((places < 0) | (places == np.arange(len(places)))):
        warn(f"{message}. They are matched by position; rename them to be sure", UserWarning)
        return None
    raise ValueError(f"{message}. Give both the same labels")
