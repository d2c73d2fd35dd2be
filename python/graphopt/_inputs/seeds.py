"""Seeds as the library takes them, and labels as the user gave them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt._base.checks import Ints, as_real
from graphopt._base.errors import warn
from graphopt._inputs.edges import Nodes
from graphopt._inputs.grids import Shape
from graphopt._inputs.labels import check_unique, is_numbering, listed, order_of
from graphopt._inputs.series import Series, as_series, is_missing

_FROM_SCIKIT_LEARN = (
    "-1 in seeds leaves a place out, and 0 marks one to be labelled. If -1 means unlabelled, as in "
    "scikit-learn, pass seeds + 1"
)


def as_seed_array(seeds: Any) -> NDArray[Any]:
    """Numbers, or objects if any seed is text. Among objects, None is an unlabelled place."""
    with suppress(ValueError):  # a ragged list, which as_real explains
        if np.asarray(seeds).dtype.kind in "OUT":
            items = np.array(seeds, object)
            if any(isinstance(item, str) for item in items.flat):
                return items
            seeds = np.reshape([0 if is_missing(x) else x for x in items.flat], items.shape)
    return as_real(seeds, "seeds")


def places_left_out(seeds: NDArray[Any]) -> NDArray[np.bool_]:
    if seeds.dtype != object:
        return seeds < 0
    negative = [isinstance(x, (int, float, np.number)) and x < 0 for x in seeds.flat]
    return np.array(negative, bool).reshape(seeds.shape)


def _whole_numbers(given: NDArray[Any]) -> NDArray[Any]:
    if given.dtype.kind not in "bf":
        return given
    whole = (np.abs(given.astype(float)) < 2**63) & (given == np.rint(given))
    if not whole.all():
        place = np.argwhere(~whole)[0].tolist()
        raise ValueError(f"seeds{place} is {given[tuple(place)]}, not a whole number")
    return given.astype(np.int64)


@dataclass(frozen=True)
class Seeds:
    """The user's seeds, and the same with the labels numbered 1, 2, ... and -1 for left out."""

    given: NDArray[Any]
    classes: NDArray[Any]
    numbered: Ints

    @classmethod
    def of(
        cls,
        given: NDArray[Any],
        shape: Shape,
        doubt: str | None = None,
        quiet: bool = False,
        categories: Sequence[Any] = (),
    ) -> Seeds:
        """`doubt` is a warning to give in place of any other. `categories` order text labels."""
        if given.shape != shape:
            hint = "; name a colour axis with channel_axis" if given.ndim < len(shape) else ""
            raise ValueError(f"seeds must have shape {shape}, but has {given.shape}{hint}")
        marks = (
            cls._of_text(given, categories)
            if given.dtype == object
            else cls._of_numbers(_whole_numbers(given))
        )
        if len(marks.classes) and not quiet and (doubt := doubt or marks._doubt()):
            warn(doubt, UserWarning)
        return marks

    @classmethod
    def _of_numbers(cls, given: NDArray[Any]) -> Seeds:
        marked = np.flatnonzero(given != 0)
        values = given.ravel()[marked]
        classes = np.unique(values[values > 0])
        numbered = np.zeros(given.shape, np.int32)
        numbered.ravel()[marked] = np.where(values > 0, np.searchsorted(classes, values) + 1, -1)
        return cls(given, classes, numbered)

    @classmethod
    def _of_text(cls, given: NDArray[Any], categories: Sequence[Any]) -> Seeds:
        classes = sorted({str(x) for x in given.flat if isinstance(x, str) and x})
        rank = {category: k for k, category in enumerate(categories)}
        classes.sort(key=lambda label: rank.get(label, 0))
        number = {label: k + 1 for k, label in enumerate(classes)}

        def number_of(seed: Any) -> int:
            if isinstance(seed, str):
                return number.get(seed, 0)
            if is_missing(seed):
                return 0
            if not (isinstance(seed, (int, float, np.number)) and seed <= 0):
                raise ValueError(f"seeds mixes text with {seed!r}; make every label text")
            return -1 if seed < 0 else 0

        numbered = np.array(list(map(number_of, given.flat)), np.int32).reshape(given.shape)
        return cls(given, np.array(classes, object), numbered)

    def _doubt(self) -> str | None:
        if np.count_nonzero(self.numbered) == self.numbered.size and np.any(self.given == -1):
            return f"nothing is left to label: {_FROM_SCIKIT_LEARN}"
        if len(self.classes) == 1:
            return (
                f"seeds holds only the label {listed(self.classes)}, so every place will get it; "
                "0 means unlabelled, so give a second class a label of its own"
            )
        return None

    def with_background(self) -> Seeds:
        """With one more class, for a background that has no seed."""
        last = self.classes[-1]
        if isinstance(last, str):
            label: Any = "background" if "background" not in self.classes else f"{last} background"
            return replace(self, classes=np.append(self.classes, label))
        dtype = np.result_type(self.classes, np.min_scalar_type(int(last) + 1))
        return replace(self, classes=np.append(self.classes, int(last) + 1).astype(dtype))

    def restore(self, labels: Ints, unreached: int) -> NDArray[Any]:
        """Numbered labels back in the user's values. Places left out keep their negative seed."""
        values = np.zeros(len(self.classes) + 2, self.classes.dtype)
        if values.dtype == object:
            values[:] = None
        if unreached:
            warn(
                f"no seed can reach {unreached} of the {labels.size} places, so they have label "
                f"{values[0]}; give each separate region a seed",
                UserWarning,
            )
        values[1:-1] = self.classes
        result: NDArray[Any] = values.take(labels).reshape(self.given.shape)
        np.copyto(result, self.given, where=self.numbered < 0)
        return result


def _by_node(seeds: Mapping[Any, Any], nodes: Nodes) -> list[Any]:
    marks: list[Any] = [0] * nodes.size
    for number, label in zip(nodes.numbers_of(list(seeds), "seeds"), seeds.values(), strict=True):
        marks[number] = 0 if is_missing(label) else label
    return marks


def _from_series(series: Series, nodes: Nodes) -> list[Any]:
    """It may hold only the nodes that have a seed."""
    index, items = series.labels, series.items
    if index is not None and len(index) < nodes.size and not is_numbering(index):
        check_unique(index, "seeds")
        return _by_node(dict(zip(index, items, strict=True)), nodes)
    if (order := order_of(index, nodes.names, "seeds", "the graph")) is not None:
        items = series[order].items
    return [0 if item is None else item for item in items]


def _follows_scikit_learn(seeds: NDArray[Any]) -> bool:
    """Most nodes are -1, and 0 is about as rare as a class."""
    if not (seeds.dtype.kind in "if" and seeds.size):
        return False
    left_out, zeros = np.count_nonzero(seeds == -1), np.count_nonzero(seeds == 0)
    return bool(
        seeds.min() == -1
        and left_out > 0.3 * seeds.size
        and zeros <= 2 * np.count_nonzero(seeds > 0)
    )


def as_node_seeds(seeds: Any, nodes: Nodes) -> Seeds:
    """An array may have any shape with an entry for each node."""
    doubt, size = None, nodes.size
    categories: list[Any] = []
    if isinstance(seeds, Mapping):
        zeros = [node for node, label in seeds.items() if np.isscalar(label) and label == 0]
        if zeros and len(seeds) < size:
            doubt = (
                f"seeds gives {listed(zeros, 5)} the class 0, which means unlabelled; number the "
                "classes from 1, or use text"
            )
        seeds = _by_node(seeds, nodes)
    elif (series := as_series(seeds)) is not None:
        seeds, categories = _from_series(series, nodes), series.categories or []
    else:
        order_of(None, nodes.names, "seeds", "the graph")  # which warns of shuffled numbers
    array = as_seed_array(seeds)
    if doubt is None and _follows_scikit_learn(array):
        doubt = _FROM_SCIKIT_LEARN
    return Seeds.of(
        array,
        array.shape if array.size == size and array.ndim else (size,),
        doubt,
        categories=categories,
    )
