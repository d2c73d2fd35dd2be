"""Results with a few numbers for each pair of variables."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.checks import Floats, Ints, Names
from graphopt._base.result import PREVIEW_ROWS, Result, data_frame, version_field
from graphopt._inputs.tables import Dropped


def pair_columns(labels: Any, first: Any, second: Any, columns: dict[str, Any]) -> dict[str, Any]:
    names = np.fromiter(labels, object, len(labels))
    return {"source": names[first], "target": names[second], **columns}


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class PairTable(Result):
    """It stores a list of pairs, and makes each square array when that is first asked for."""

    n_variables: int
    level: float
    names: Names = None
    dropped: Dropped | None = None
    version: str | None = version_field()
    _first: Ints
    _second: Ints
    _columns: dict[str, Floats]

    @property
    def _labels(self) -> tuple[Hashable, ...] | range:
        return range(self.n_variables) if self.names is None else self.names

    def _square(self, column: str, *, diagonal: float, unlisted: float) -> Floats:
        size = self.n_variables
        _core.require_memory(8.0 * size**2, f"a {size} by {size} array", "use to_frame()")
        square = np.full((size, size), unlisted, float)
        square[self._first, self._second] = self._columns[column]
        square[self._second, self._first] = self._columns[column]
        np.fill_diagonal(square, diagonal)
        return square

    @property
    def _order(self) -> NDArray[np.intp]:
        """Of the pairs, those that matter most first."""
        raise NotImplementedError

    def _edge_table(self, most: int | None = None) -> dict[str, Any]:
        order = self._order[:most]
        columns = {name: values[order] for name, values in self._columns.items()}
        return pair_columns(self._labels, self._first[order], self._second[order], columns)

    def _edge_frame(self) -> Any:
        return data_frame(self._edge_table()).infer_objects()

    def _preview(self) -> dict[str, Any]:
        return self._edge_table(PREVIEW_ROWS)
