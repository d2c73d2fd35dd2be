"""The pairs that edges are selected from, whatever form their scores come in."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphopt._base.checks import (
    Floats,
    Ints,
    Names,
    as_count,
    as_flag,
    as_floats,
    as_indices,
    as_number,
    as_symmetric,
    symmetric_matrix,
)
from graphopt._base.errors import changed, warn_unused
from graphopt._inputs.matrices import Square, aligned_square
from graphopt._inputs.regulations import Regulations
from graphopt._precision.results.network import Network
from graphopt._statistics.inference.ranking import Ranking


@dataclass(frozen=True)
class Candidates:
    """Every pair of a symmetric matrix, or of a ranking."""

    scores: Floats
    merits: Floats  # what the choice is made by
    absolute: bool
    names: Names
    ranking: Ranking | None = None
    is_scored: NDArray[np.bool_] | None = None  # unless every pair is

    @staticmethod
    def of(scores: Any, regulators: Any, absolute: bool) -> Candidates:
        absolute = as_flag(absolute, "absolute")
        if isinstance(scores, Ranking):
            warn_unused("on a Ranking, which has its own", *changed(regulators=regulators))
            matrix = as_symmetric(scores._undirected(), "scores")
            return Candidates(matrix, matrix, absolute, scores.names, scores)
        if (regulations := Regulations.of(scores, regulators)) is not None:
            return _Regulated.from_rows(regulations, absolute)
        given = Square.of(scores, "scores")
        matrix = as_symmetric(given.values, "scores")
        return Candidates(matrix, matrix, absolute, given.names)

    def count(self, k: int) -> int:
        k = as_count(k, "k", 0)
        if self.is_scored is not None and k > (scored := self.is_scored.sum() // 2):
            raise ValueError(f"k is {k}, but only {scored} pairs are scored")
        return k

    def limits(self, threshold: Any) -> Floats:
        threshold = aligned_square(threshold, self.names, "threshold", "scores")
        if np.ndim(threshold) == 0:
            threshold = [[as_number(threshold, "threshold")]]
        return as_symmetric(threshold, "threshold")

    def couplings(self, coupling: Any) -> tuple[Ints, Floats]:
        """The four nodes of each, and the penalties."""
        number = {name: index for index, name in enumerate(self.names or ())}
        rows, penalties = [], []
        try:
            for item in () if coupling is None else coupling:
                (a, b), (c, d), penalty = (item[:2], item[2:4], item[4]) if len(item) == 5 else item
                rows.append([number.get(node, node) for node in (a, b, c, d)])
                penalties.append(penalty)
        except (TypeError, ValueError):
            raise TypeError("coupling must be a sequence of ((i, j), (k, l), penalty)") from None
        for node in (node for row in rows for node in row if isinstance(node, str)):
            raise ValueError(f"coupling names {node!r}, which is not a column of scores")
        ends = as_indices(rows, "coupling").reshape(-1, 4)
        if self.is_scored is not None:
            pairs = ends[((ends >= 0) & (ends < len(self.scores))).all(axis=1)].reshape(-1, 2)
            for i, j in pairs[~self.is_scored[tuple(pairs.T)]][:1].tolist():
                labels = self.names or range(len(self.scores))
                raise ValueError(
                    f"coupling names ({labels[i]!r}, {labels[j]!r}), which has no score"
                )
        return ends, as_floats(penalties, "coupling").reshape(-1)

    def network(self, first: NDArray[Any], second: NDArray[Any]) -> Network:
        kept = symmetric_matrix(len(self.scores), first, second, self.scores[first, second])
        network = Network(method="select_edges", names=self.names, _scores=kept)
        if self.ranking is None:
            return network
        return self.ranking._oriented(replace(network, dropped=self.ranking.dropped))


@dataclass(frozen=True, kw_only=True)
class _Regulated(Candidates):
    """The pairs of a regulators by genes matrix, each in the direction of its better score."""

    given: Regulations
    is_forward: NDArray[np.bool_]

    @classmethod
    def from_rows(cls, given: Regulations, absolute: bool) -> _Regulated:
        merit = given.spread(np.abs(given.values) if absolute else given.values, "scores")
        has_score = given.spread(1, "scores") > 0
        leads = (merit > merit.T) | np.triu(merit == merit.T, 1)
        is_forward = has_score & (leads | ~has_score.T)
        np.fill_diagonal(is_forward, False)
        is_scored, scores = (
            is_forward | is_forward.T,
            _by_pair(given, is_forward, given.values, "scores"),
        )
        # Pairs without a score get a merit that is below all others, and below 0.
        merit = np.abs(scores) if absolute else scores
        merit = np.where(is_scored, merit, -2 * np.abs(merit).max(initial=0) - 1)
        fields = scores, as_symmetric(merit, "scores"), False, given.names, None, is_scored
        return cls(*fields, given=given, is_forward=is_forward)

    def limits(self, threshold: Any) -> Floats:
        return as_symmetric(
            _by_pair(self.given, self.is_forward, threshold, "threshold"), "threshold"
        )

    def network(self, first: NDArray[Any], second: NDArray[Any]) -> Network:
        arrows = tuple(np.where(self.is_forward[first, second], [first, second], [second, first]))
        return replace(
            super().network(first, second),
            directed=True,
            _arrows=sparse.csr_array((np.ones(len(first)), arrows), self.scores.shape),
        )


def _by_pair(
    given: Regulations, is_forward: NDArray[np.bool_], values: Any, argument: str
) -> Floats:
    square = np.where(is_forward, given.spread(values, argument), 0)
    return square + square.T
