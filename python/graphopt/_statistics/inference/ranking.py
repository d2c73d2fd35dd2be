"""A ranking of all pairs of genes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphopt import _core
from graphopt._base.checks import Floats, Names, as_count, as_generator, symmetric_matrix
from graphopt._base.control import controlled_by
from graphopt._base.errors import warn
from graphopt._base.keywords import RunKeywords
from graphopt._base.messages import mention
from graphopt._base.options import Unpack, with_keywords
from graphopt._base.result import Result, data_frame
from graphopt._data.keywords import ModelKeywords
from graphopt._data.observations import DataOptions
from graphopt._inputs.graphs import GraphResult
from graphopt._inputs.labels import as_names, listed, places_of
from graphopt._inputs.matrices import Square
from graphopt._inputs.series import as_series
from graphopt._inputs.tables import Dropped, Table
from graphopt._precision.results.network import Network
from graphopt._precision.results.pair_table import pair_columns
from graphopt._statistics.keywords import (
    DEFAULTS,
)

_MOST_LISTED = 1_000_000


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Ranking(Result, GraphResult):
    """A score for every pair of variables.

    Attributes
    ----------
    scores : (p, p) ndarray
        From 0 to 1, and symmetric unless there are `regulators`. Then row i scores the edges that
        leave i, and the other rows are zero.
    regulators : tuple of int or None
        Their positions.
    names
    dropped
    signs : (p, p) ndarray of int8, or None
        1 where the regulator activates its target, and -1 where it represses it. None in a ranking
        that was stored without them.
    dense_weight : float or None
        The ridge regressions' share of each score, from 0 to 1. The rest is the sparse model's.
    """

    scores: Floats
    regulators: tuple[int, ...] | None = None
    names: Names = None
    dropped: Dropped | None = None
    signs: NDArray[np.int8] | None = None
    dense_weight: float | None = None

    @property
    def directed(self) -> bool:
        """Whether edges have a direction."""
        return self.regulators is not None

    def _best(self, k: int, *, directed: bool) -> tuple[Any, Any, Floats]:
        """Row by row, since a copy of all the scores may not fit."""
        size = len(self.scores)
        is_source = np.isin(
            range(size), range(size) if self.regulators is None else self.regulators
        )
        places, values, bar = [np.empty(0, np.intp)], [np.empty(0)], -1.0
        waiting = 0

        def keep_best() -> None:
            everywhere, everything = np.concatenate(places), np.concatenate(values)
            order = np.argsort(-everything, kind="stable")[:k]
            places[:], values[:] = [everywhere[order]], [everything[order]]

        for i in np.flatnonzero(is_source):
            row = self.scores[i] if self.directed else self.scores[:, i]
            row = row + self.scores[:, i] if self.directed and not directed else row
            later = np.arange(size) != i if directed else (np.arange(size) > i) | ~is_source
            ends = np.flatnonzero(later & (row > bar))
            places.append(i * size + ends)
            values.append(row[ends])
            if (waiting := waiting + len(ends)) > k + _MOST_LISTED:
                keep_best()
                waiting, bar = 0, values[0].min(initial=2)
        keep_best()
        return places[0] // size, places[0] % size, values[0]

    def _undirected(self) -> Floats:
        return self.scores + self.scores.T if self.directed else self.scores

    def _as_graph(self, *, directed: bool) -> Square:
        return Square(self.scores if directed else self._undirected(), self.names)

    def _oriented(self, network: Network, *, directed: bool = True) -> Network:
        """Some of its pairs, each in the direction that scores higher."""
        if self.regulators is None:
            return network
        first, second = sparse.triu(network.adjacency, format="coo").nonzero()
        lead = self.scores[first, second] - self.scores[second, first]
        is_forward = np.where(lead == 0, np.isin(first, self.regulators), lead > 0)
        ends = np.where(is_forward, [first, second], [second, first])
        return replace(
            network,
            directed=directed,
            _arrows=sparse.csr_array((np.ones(len(first)), tuple(ends)), self.scores.shape),
        )

    def to_frame(self, k: int | None = None) -> Any:
        """List the edges by name, best first.

        Parameters
        ----------
        k : int, optional
            How many. By default all, or with a warning the best million.

        Returns
        -------
        pandas.DataFrame
            With ``source``, ``target``, ``score`` and ``sign``, which is 1 for activation and -1
            for repression.
        """
        return data_frame(self._edge_table(k)).infer_objects()

    def _edge_table(self, k: int | None = None) -> dict[str, Any]:
        count = _MOST_LISTED + 1 if k is None else as_count(k, "k", 0)
        first, second, values = self._best(count, directed=self.directed)
        if k is None and len(values) == count:
            remedy = mention("top", "set k") + " for more"
            warn(f"only the best {_MOST_LISTED:,} edges are listed; " + remedy, UserWarning)
            first, second, values = first[:-1], second[:-1], values[:-1]
        signs = {} if self.signs is None else {"sign": self.signs[first, second].astype(int)}
        labels = self.names or range(len(self.scores))
        return pair_columns(labels, first, second, {"score": values, **signs})

    def network(self, k: int) -> Network:
        """Keep the best pairs.

        Parameters
        ----------
        k : int
            The number of pairs to keep.

        Returns
        -------
        Network
            Its weights are the scores. It has no direction, so a pair's two scores are added,
            and the likelier regulator is merely listed first. `select_edges` keeps the direction.
        """
        first, second, values = self._best(as_count(k, "k", 0), directed=False)
        if len(values) < k:
            raise ValueError(f"k is {k}, but only {len(values)} pairs are scored")
        kept = symmetric_matrix(len(self.scores), first, second, values)
        network = Network(method="rank_edges", names=self.names, dropped=self.dropped, _scores=kept)
        return self._oriented(network, directed=False)

    def _summary(self) -> dict[str, object]:
        regulators = None if self.regulators is None else len(self.regulators)
        return {"variables": len(self.scores), "regulators": regulators}


def _positions_of(regulators: Any, table: Table) -> tuple[int, ...]:
    """A list of transcription factors usually names more than a table has."""
    size = table.values.shape[1]
    if isinstance(regulators, (str, bytes)) or not np.iterable(regulators):
        raise TypeError(
            f"regulators must be a sequence of names or positions, but is {regulators!r}"
        )
    series = as_series(regulators)
    if series and all(isinstance(one, bool) for one in series.items):
        series = series.aligned(table.given_names, "regulators", "the columns of data")
    given = list(regulators) if series is None else series.items
    wanted, columns = as_names(given, len(given), "regulators"), table.all_labels
    if wanted and all(isinstance(one, (bool, np.bool_)) for one in wanted):
        if len(wanted) != len(columns):
            raise ValueError(
                f"regulators is a mask of {len(wanted)}, but data has {len(columns)} columns"
            )
        wanted = tuple(name for name, chosen in zip(columns, wanted, strict=True) if chosen)
    elif all(isinstance(name, str) and not name.isdigit() for name in columns):
        by_position = dict(enumerate(columns))
        wanted = tuple(by_position.get(one, one) for one in wanted)  # type: ignore[call-overload]
    labels = table.names or range(size)
    places = places_of(wanted, labels)
    if not np.any(places >= 0):
        raise ValueError(
            f"none of the regulators ({listed(wanted, 5)}) is a column of data, "
            f"such as {listed(labels, 5)}"
        )
    if lacking := [name for name, place in zip(wanted, places, strict=True) if place < 0]:
        warn(
            f"{len(lacking)} of the regulators are not columns of data, and are left out: "
            f"{listed(lacking, 5)}",
            UserWarning,
        )
    found = {labels[place] for place in places[places >= 0]}  # a name may have several probes
    return tuple(k for k, label in enumerate(labels) if label in found)


class _Keywords(ModelKeywords, RunKeywords):
    pass


@with_keywords(DEFAULTS)
def rank_edges(
    data: Any, *, regulators: Any = None, random_state: Any = 0, **keywords: Unpack[_Keywords]
) -> Ranking:
    """Score every pair of genes by how likely one is to regulate the other, without tuning.

    A score is the edge's posterior probability under a sparse model, in which each gene follows a
    few others, and a dense one, in which it follows all regulators a little. Their evidence decides
    their weights. It ranks edges, and is no test: `edge_tests` is.

    Parameters
    ----------
    data : (n, p) array or table
        A row for each sample. Abundances and their logarithms both serve.
    regulators : sequence of names or positions, or a boolean mask, optional
        Score only the edges that leave these, with a direction.
    correlation : str
        The observation model. Give ``"counts"`` for raw counts, whose rows have unequal depths, or
        ``"auto"`` for a Gaussian copula.
    missing : {None, "drop"}
        Whether to leave out the rows that have a missing value.
    random_state : int, Generator or None
        The seed of the Gibbs sampler. The answer does not depend on the threads.

    Returns
    -------
    Ranking

    Raises
    ------
    ValueError
        If none of the `regulators` is a column, or a column is constant or has missing values.

    See Also
    --------
    select_edges : Keeps the best edges, with their directions.
    edge_tests : Error rates for undirected edges.

    Examples
    --------
    >>> import graphopt as go
    >>> truth = go.datasets.band_precision(30)
    >>> ranking = go.rank_edges(go.datasets.sample(truth, 200))
    >>> go.metrics.edge_scores(ranking.network(29), truth).f1 > 0.9
    True
    """
    options = DataOptions.of(keywords)
    table = options.table_of(data, takes_missing=False)
    sources = None if regulators is None else _positions_of(regulators, table)
    seed = int(as_generator(random_state).integers(2**60))
    observations = options.of_table(table).observations
    with controlled_by(keywords) as control:
        scores, signs, dense_weight = _core.rank_edges(observations, sources, seed, control)
    return Ranking(
        scores=scores,
        regulators=sources,
        names=table.names,
        dropped=table.dropped,
        signs=signs,
        dense_weight=dense_weight,
    )
