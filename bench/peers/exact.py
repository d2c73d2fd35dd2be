"""Cuts and matrices in rational arithmetic, which rounds nothing."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

Number = Any  # a Fraction or an int, or the float inf
Arc = tuple[int, int, Number]


def rational(values: Any) -> Any:
    """A number or an array of them. Infinities stay floats."""
    if np.ndim(values):
        array = np.asarray(values)
        items = [rational(value) for value in array.ravel().tolist()]
        return np.array(items, object).reshape(array.shape)
    value = values.item() if isinstance(values, np.generic | np.ndarray) else values
    return value if isinstance(value, float) and math.isinf(value) else Fraction(value)


def arcs_of(pairs: np.ndarray, forward: Any, backward: Any) -> list[Arc]:
    rows = list(zip(pairs.tolist(), rational(forward), rational(backward), strict=True))
    both = [(i, j, ahead) for (i, j), ahead, _ in rows] + [(j, i, back) for (i, j), _, back in rows]
    return [arc for arc in both if arc[2] > 0]


@dataclass
class CutProblem:
    """A node pays `source` unless it is on the source's side, and else `sink`, of either sign."""

    source: Sequence[Number]
    sink: Sequence[Number]
    arcs: list[Arc]

    def terms(self, side: Sequence[Any]) -> list[Number]:
        nodes = [b if x else a for a, b, x in zip(self.source, self.sink, side, strict=True)]
        return nodes + [c if side[i] and not side[j] else 0 for i, j, c in self.arcs]

    def capacity(self, side: Sequence[Any]) -> Number:
        return sum(self.terms(side))

    def smallest_cut(self) -> list[bool] | None:
        """None if every cut is infinite."""
        whole = self._in_integers()
        if len(self.source) <= 7:
            sides = product([False, True], repeat=len(self.source))
            side = list(min(sides, key=lambda side: (whole.capacity(side), sum(side))))
        else:
            side = whole._by_augmenting_paths()
        return side if self.capacity(side) < math.inf else None

    def _in_integers(self) -> CutProblem:
        """An infinity becomes more than twice all else, which integers hold without loss."""
        numbers = [*self.source, *self.sink, *(arc[2] for arc in self.arcs)]
        finite = [number for number in numbers if number != math.inf]
        scale = math.lcm(*(number.denominator for number in finite))
        beyond = 2 * sum(abs(x.numerator) * (scale // x.denominator) for x in finite) + 1

        def whole(x: Number) -> int:
            return beyond if x == math.inf else x.numerator * (scale // x.denominator)

        arcs = [(i, j, whole(capacity)) for i, j, capacity in self.arcs]
        return CutProblem([*map(whole, self.source)], [*map(whole, self.sink)], arcs)

    def _by_augmenting_paths(self) -> list[bool]:
        excess = [a - b for a, b in zip(self.source, self.sink, strict=True)]
        room: list[dict[int, int]] = [{} for _ in excess]
        for i, j, capacity in self.arcs:
            room[i][j] = room[i].get(j, 0) + capacity
            room[j].setdefault(i, 0)
        while True:
            queue = [i for i, own in enumerate(excess) if own > 0]
            parents = dict.fromkeys(queue, -1)
            for i in queue:
                found = [j for j, left in room[i].items() if left > 0 and j not in parents]
                parents.update(dict.fromkeys(found, i))
                queue += found
            if all(excess[i] >= 0 for i in queue):
                return [i in parents for i in range(len(excess))]
            for end in (i for i in queue if excess[i] < 0):
                path, root = [], end
                while parents[root] >= 0:
                    path.append((parents[root], root))
                    root = parents[root]
                amount = min(excess[root], -excess[end], *(room[i][j] for i, j in path))
                excess[root] -= amount
                excess[end] += amount
                for i, j in path:
                    room[i][j] -= amount
                    room[j][i] += amount


def is_near(value: Number, exact: Number, terms: Iterable[Number], share: float) -> bool:
    """Within a share of the terms' magnitudes."""
    return bool(abs(rational(value) - exact) <= Fraction(share) * sum(map(abs, terms)))


def log(value: Fraction) -> Fraction:
    """To 60 digits."""
    with localcontext() as context:
        context.prec = 60
        return Fraction((Decimal(value.numerator) / value.denominator).ln())


def logdet(matrix: np.ndarray) -> Number:
    """Of a symmetric matrix of fractions; -inf unless it is positive definite."""
    scale = math.lcm(*(entry.denominator for entry in matrix.flat))
    rest = np.frompyfunc(int, 1, 1)(matrix * scale)
    minor = 1
    while len(rest):  # Bareiss's elimination, whose pivots are the leading minors
        if rest[0, 0] <= 0:
            return -math.inf
        pivot = rest[0, 0]
        rest, minor = (rest[1:, 1:] * pivot - np.outer(rest[1:, 0], rest[0, 1:])) // minor, pivot
    return log(Fraction(minor, scale ** len(matrix)))


def inverse(matrix: np.ndarray) -> np.ndarray:
    """Of a positive definite matrix of fractions."""
    size = len(matrix)
    rows = np.hstack([matrix, rational(np.eye(size))])
    for k in range(size):
        pivot_row = rows[k] / rows[k, k]
        rows = rows - np.outer(rows[:, k], pivot_row)
        rows[k] = pivot_row
    return rows[:, size:]
