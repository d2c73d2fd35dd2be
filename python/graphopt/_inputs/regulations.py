"""A matrix with a row for each regulator and a column for each gene."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.checks import Floats, Names, as_floats, as_matrix
from graphopt._base.messages import worded
from graphopt._inputs.frames import as_frame
from graphopt._inputs.labels import as_names, check_unique, is_numbering, listed, places_of
from graphopt._inputs.matrices import aligned_like, labelled_block


@dataclass(frozen=True)
class Regulations:
    """The nodes are the genes, and then any regulators that are not among them."""

    given: Any
    values: Floats
    sources: NDArray[np.intp]  # each row's node
    names: Names
    size: int

    @classmethod
    def of(cls, scores: Any, regulators: Any) -> Regulations | None:
        """None for a square matrix, unless `regulators` says what its rows are."""
        frame = as_frame(scores, "scores")
        block, rows, genes = (
            (scores, None, None) if frame is None else labelled_block(frame, "scores")
        )
        values = as_matrix(block, "scores")
        count, size = values.shape
        if regulators is None and count == size:
            return None
        if regulators is not None:
            rows = as_names(regulators, count, "regulators")
        elif not rows or is_numbering(rows):
            raise ValueError(
                f"scores must be square, but has shape {values.shape}. "
                + worded(
                    "If its rows are regulators, label them, or give their names or positions "
                    "among the columns as `regulators=`"
                )
            )
        if not np.isfinite(values).all():
            raise ValueError("scores must be finite")
        assert rows is not None
        labels = genes or tuple(range(size))
        if all(isinstance(name, str) for name in labels):
            rows = tuple(dict(enumerate(labels)).get(one, one) for one in rows)  # type: ignore[call-overload]
        check_unique(rows, "the regulators")
        sources = places_of(rows, labels)
        others = tuple(name for name, place in zip(rows, sources, strict=True) if place < 0)
        if genes is None and others:
            raise ValueError(
                f"the columns of scores have no names, so regulators must be positions among them, "
                f"but holds {listed(others, 5)}"
            )
        sources[sources < 0] = size + np.arange(len(others))
        return cls(scores, values, sources, genes and genes + others, size + len(others))

    def spread(self, values: Any, argument: str) -> Floats:
        """An array of the scores' shape, as a square one with zeros in the other rows."""
        block = as_floats(aligned_like(values, self.given, argument, "scores"), argument)
        if block.ndim and block.shape != self.values.shape:
            raise ValueError(
                f"{argument} must be a number or have shape {self.values.shape}, "
                f"but has {block.shape}"
            )
        _core.require_memory(32.0 * self.size**2, f"choosing among {self.size} genes", "use fewer")
        square = np.zeros((self.size, self.size))
        square[self.sources, : self.values.shape[1]] = block
        return square
