"""The result of every method that learns a network."""

from __future__ import annotations

import math
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from graphopt import _core
from graphopt._base.checks import Floats, Names, SparseParts, as_choice, from_parts, to_parts
from graphopt._base.control import controlled
from graphopt._base.errors import changed, optional_import, warn_unused
from graphopt._base.messages import worded
from graphopt._base.result import PREVIEW_ROWS, Result, data_frame, edge_frame, version_field
from graphopt._base.stopping import History, stopped
from graphopt._data.data_model import DataModel
from graphopt._inputs.graphs import GraphResult
from graphopt._inputs.matrices import Square
from graphopt._inputs.tables import Dropped
from graphopt._precision.results import summaries
from graphopt._precision.results.node_measures import (
    CENTRALITIES,
    NodeMeasures,
    as_measures,
    groups_of,
)
from graphopt._precision.results.pair_table import pair_columns

_MEASURES = (*CENTRALITIES, "predictability", "community")
_SLOW_MEASURES = ("closeness", "betweenness", "predictability")
_MOST_FOR_SLOW_MEASURES = 3000  # variables, at which those take about a second


class Edge(NamedTuple):
    """One edge. A list of them goes straight into ``pandas.DataFrame``.

    Attributes
    ----------
    source, target : hashable
        The names of its ends, or their indices if the variables have no names.
    weight : float
        The partial correlation, or for a method without one its own signed score.
    """

    source: Hashable
    target: Hashable
    weight: float


class Selection(NamedTuple):
    """How a network was chosen from a path.

    Attributes
    ----------
    criterion : str
        ``"ebic"``, ``"bic"``, ``"cv"``, ``"stars"``, ``"n_edges"``, or ISEE's ``"errors"``.
    alphas : ndarray
        The values that were compared, largest first. For ISEE these are thresholds.
    scores : ndarray
        The criterion at each, where lower is better; for StARS, the instability. A BIC that
        cannot win may be an estimate.
    chosen : int
        The position of the choice.
    path : tuple of Network
        The network at each alpha. It is empty for ISEE and the latent model.
    """

    criterion: str
    alphas: Floats
    scores: Floats
    chosen: int
    path: tuple[Network, ...]


def check_nodes_stay_apart(labels: tuple[Hashable, ...] | range) -> None:
    if len(set(labels)) < len(labels):
        raise ValueError("the names repeat, so their nodes would merge; make them unique")


def without_diagonal(matrix: sparse.csr_array) -> sparse.csr_array:
    entries = matrix.tocoo()
    keep = entries.row != entries.col
    return sparse.csr_array(
        (entries.data[keep], (entries.row[keep], entries.col[keep])), shape=matrix.shape
    )


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Network(Result, GraphResult):
    """A network over variables, usually with a precision matrix behind it.

    As a graph, for the random walker or a cut, it has the magnitudes of its weights.

    Attributes
    ----------
    method : str
        How it was learnt.
    names
    alpha : float, ndarray or None
        The strength of the penalty.
    gap : float or None
        The duality gap: a proven upper bound on (objective - optimum) / variables. None for a
        method that minimises no convex likelihood.
    converged
    stop_reason
    n_iter : int
        The most iterations that any component took.
    history : History or None
        Present when asked for with ``history=True``.
    selection : Selection or None
        The path and the scores behind an alpha that was chosen from the data.
    coefficients : scipy.sparse.csr_array or None
        For neighbourhood selection: row j regresses standardised variable j on the others.
    innovated : ndarray or None
        For ISEE: the estimate of the centred data times the precision matrix.
    threshold : float or None
        For ISEE: c, in the threshold ``c * sqrt(log(p) / n)`` on partial correlations.
    frequency : scipy.sparse.csr_array or None
        For StARS: the share of subsamples that chose each pair, at the chosen alpha.
    dropped
    directed : bool
        Whether each edge runs from its source to its target, as a selected regulation does. The
        matrices stay symmetric.
    model : DataModel or None
        For a network that was learnt from data: the observation model, and each column's kind.
    penalty_weights : ndarray or None
        If alpha was chosen, and some variables' correlations are noisier than others': a pair's
        penalty was `alpha` times both of its weights.
    n_samples : number or None
        The rows that it was learnt from, if that is known.
    cautions
    version : str or None
        Of graphopt, when it was learnt.
    """

    method: str
    names: Names = None
    alpha: float | Floats | None = None
    gap: float | None = None
    converged: bool = True
    n_iter: int = 0
    history: History | None = None
    selection: Selection | None = None
    coefficients: sparse.csr_array | None = None
    innovated: Floats | None = None
    threshold: float | None = None
    stop_reason: str = "converged"
    dropped: Dropped | None = None
    frequency: sparse.csr_array | None = None
    directed: bool = False
    model: DataModel | None = None
    penalty_weights: Floats | None = None
    n_samples: float | None = None
    cautions: tuple[str, ...] = ()
    version: str | None = version_field()
    _settings: dict[str, Any] | None = None  # of `learn_network`, for the summary
    _precision: sparse.csr_array | None = None
    _scores: sparse.csr_array | None = None  # the edges' weights, where there is no precision
    _trace_and_penalty: float | None = None  # the objective, less the log determinant
    _objective: float | None = None  # where it has no log determinant
    _arrows: sparse.csr_array | None = None  # 1 from each edge's source to its target

    _TABLES: ClassVar = ("edges", "nodes", "precision", "covariance", "partial_correlation")

    @property
    def precision(self) -> sparse.csr_array:
        """The inverse covariance, which is symmetric and has exact zeros.

        It is positive definite, except that ISEE's and the quadratic approximation's need not be.
        """
        if self._precision is None:
            raise AttributeError(
                f"method {self.method!r} chooses edges but estimates no precision matrix; "
                + worded("learn_network(..., `refit=True`) fits one on them")
            )
        return self._precision

    @cached_property
    def covariance(self) -> Floats:
        """The dense inverse of `precision`, computed on first use."""
        with controlled() as control:
            return _core.sparse_inverse(to_parts(self.precision, "precision"), control)

    @cached_property
    def objective(self) -> float | None:
        """The minimised value, computed on first use. None for a method without one."""
        if self._trace_and_penalty is None:
            return self._objective
        with controlled() as control:
            parts = to_parts(self.precision, "precision")
            return self._trace_and_penalty - _core.sparse_log_determinant(parts, control)

    @cached_property
    def partial_correlation(self) -> sparse.csr_array:
        """Each pair's correlation given all other variables, with ones on the diagonal."""
        entries = self.precision.tocoo()
        root = np.sqrt(self.precision.diagonal())
        values = -entries.data / (root[entries.row] * root[entries.col])
        values[entries.row == entries.col] = 1
        return sparse.csr_array((values, (entries.row, entries.col)), shape=entries.shape)

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        """True for each edge. It is symmetric, with an empty diagonal."""
        edges = without_diagonal(self._matrix)
        return sparse.csr_array(
            (np.ones(edges.nnz, bool), edges.indices, edges.indptr), edges.shape
        )

    @property
    def n_variables(self) -> int:
        """The number of nodes."""
        return int(self._matrix.shape[0])

    @property
    def n_edges(self) -> int:
        """The number of edges."""
        return int(self._matrix.nnz - np.count_nonzero(self._matrix.diagonal())) // 2

    @property
    def _matrix(self) -> sparse.csr_array:
        return self._scores if self._precision is None else self._precision

    @property
    def _weights(self) -> sparse.csr_array:
        return self._scores if self._precision is None else self.partial_correlation

    @property
    def _labels(self) -> tuple[Hashable, ...] | range:
        return range(self.n_variables) if self.names is None else self.names

    def edges(self) -> list[Edge]:
        """List the edges, strongest first.

        Returns
        -------
        list of Edge
            ``pandas.DataFrame(network.edges())`` has the columns source, target and weight.
        """
        columns = (column.tolist() for column in self._edge_table().values())
        return [Edge(*row) for row in zip(*columns, strict=True)]

    def _listed(self) -> tuple[Any, Any, Floats]:
        """The sources, targets and weights, strongest first."""
        upper = sparse.triu(self._weights, k=1, format="coo")
        if self._arrows is not None and upper.nnz:
            is_forward = np.ravel(self._arrows[upper.row, upper.col]) != 0
            upper.row, upper.col = np.where(
                is_forward, [upper.row, upper.col], [upper.col, upper.row]
            )
        order = np.argsort(-np.abs(upper.data), kind="stable")
        return upper.row[order], upper.col[order], upper.data[order]

    def _edge_table(self, **matrices: sparse.csr_array) -> dict[str, Any]:
        """With a column of each of these matrices' entries."""
        first, second, weights = self._listed()
        more = {
            name: np.ravel(matrix[first, second]) if len(first) else np.empty(0)
            for name, matrix in matrices.items()
        }
        return pair_columns(self._labels, first, second, {"weight": weights, **more})

    def to_frame(self, what: str = "edges", *, groups: Any = None, measures: Any = None) -> Any:
        """Tabulate the network by name.

        Parameters
        ----------
        what : {"edges", "nodes", "precision", "covariance", "partial_correlation"}
            "nodes" has these measures:

            - ``degree``; ``strength``, which sums the magnitudes of its edges' weights; and
              ``expected_influence``, which sums them with their signs.
            - ``closeness``, within the largest component, and ``betweenness``, a count of shortest
              paths. An edge's length is ``1 / abs(weight)``.
            - ``bridge_strength`` and ``bridge_expected_influence``, over edges to other groups.
            - ``predictability``, the share of its variance that its neighbours explain in the
              fitted model, which a penalty lowers. It needs a positive definite precision matrix.
            - ``community``, by the Louvain method on the weights' magnitudes, so that a
              reverse-keyed item stays with its scale.
        groups : mapping, Series or sequence, optional
            For the bridges, in any form that `plot.network` takes. The default is the communities.
        measures : sequence of str, optional
            Which of them. Beyond 3,000 variables the default leaves out the slow ones, which are
            closeness, betweenness and predictability.

        Returns
        -------
        pandas.DataFrame
        """
        if as_choice(what, "what", self._TABLES) == "nodes":
            return data_frame(self._node_measures(groups, measures), self._labels, "node")
        warn_unused("unless what is 'nodes'", *changed(groups=groups, measures=measures))
        if what == "edges":
            return edge_frame(self.edges(), "weight")
        matrix = getattr(self, what)
        frame = data_frame(
            matrix.toarray() if sparse.issparse(matrix) else matrix.copy(), self._labels
        )
        return frame.set_axis(frame.index, axis=1)

    def _node_measures(self, groups: Any = None, measures: Any = None) -> dict[str, Any]:
        if measures is None:
            is_small = self.n_variables <= _MOST_FOR_SLOW_MEASURES
            measures = [name for name in _MEASURES if is_small or name not in _SLOW_MEASURES]
        found = NodeMeasures(
            without_diagonal(self._weights), groups_of(groups, self.names, self.n_variables)
        )
        return {
            name: self._predictability() if name == "predictability" else found[name]
            for name in as_measures(measures, _MEASURES)
        }

    def _predictability(self) -> Floats:
        if self._precision is not None:
            with suppress(ValueError), controlled() as control:  # it may not be definite
                inverse = _core.sparse_inverse(to_parts(self._precision, "precision"), control)
                inflation = np.diag(inverse) * self._precision.diagonal()
                if np.all(inflation > 1 - 1e-9):
                    return np.asarray(np.maximum(1 - 1 / inflation, 0))
        return np.full(self.n_variables, np.nan)

    def summary(self) -> str:
        """Describe the data, model, method, penalty, duality gap and version, for a paper."""
        return self._whole_summary()

    def _whole_summary(self, *more: str) -> str:
        return summaries.paragraph(
            summaries.of_data(self.n_variables, self.n_samples, self.model, self.dropped),
            self._method_summary(),
            self._fit_summary(),
            *more,
            summaries.of_software(self.version, self.cautions),
        )

    def _method_summary(self) -> str:
        text = summaries.of_method(self.method, self._settings)
        if self._settings is None and self.selection and self.method != "isee":  # an old pickle
            text += f" The penalty was chosen by {self.selection.criterion!r}."
        return text

    def _fit_summary(self) -> str:
        size = self.n_variables
        pairs = size * (size - 1) // (1 if self.directed else 2)
        edges = f"has {summaries.counted(self.n_edges, 'edge')} of {pairs:,} possible."
        if isinstance(self.alpha, float) and self.method != "stepwise":
            scaled = ", scaled by each correlation's standard error" * (
                self.penalty_weights is not None
            )
            edges = f"At a penalty of {self.alpha:.3g}{scaled}, the network {edges}"
        else:
            edges = f"The network {edges}"
        rank = getattr(self, "rank", None)
        hidden = (
            "" if rank is None else f"It allows for {summaries.counted(rank, 'latent variable')}."
        )
        return summaries.paragraph(edges, hidden, summaries.of_solution(self.gap, self.converged))

    def to_networkx(self) -> Any:
        """Convert to a graph that ``networkx.write_graphml`` can save.

        Returns
        -------
        networkx.Graph, or DiGraph if it is `directed`
            Edges have the signed ``weight`` of `edges`, its magnitude as ``strength``, and one over
            that as ``distance``, which is the one for shortest paths. Nodes have the measures of
            `to_frame`, and the graph has the settings that made it.
        """
        check_nodes_stay_apart(self._labels)
        networkx = optional_import("networkx", "networkx")
        graph = networkx.DiGraph() if self.directed else networkx.Graph()
        settings = {**self._summary(), **self._model_settings(), "graphopt": _core.version}
        graph.graph.update({name: value for name, value in settings.items() if value is not None})
        measures = {
            name: values.tolist()
            for name, values in self._node_measures().items()
            if np.isfinite(values).all()
        }
        graph.add_nodes_from(
            (label, {name: values[k] for name, values in measures.items()})
            for k, label in enumerate(self._labels)
        )
        graph.add_edges_from(
            (a, b, {"weight": w, "strength": abs(w), "distance": 1 / abs(w) if w else math.inf})
            for a, b, w in self.edges()
        )
        return graph

    def _model_settings(self) -> dict[str, object]:
        return {
            "n_samples": self.n_samples,
            "criterion": self.selection and self.selection.criterion,
            "correlation": self.model and self.model.correlation,
            "missing": self.model and self.model.missing,
        }

    def _as_graph(self, *, directed: bool) -> Square:
        weights = abs(without_diagonal(self._weights))
        return Square(weights * self._arrows if directed and self.directed else weights, self.names)

    def _in_units(self, deviations: Floats) -> Network:
        """What it holds beside the precision matrix, as `rescaled` needs it."""
        return replace(
            self, innovated=None if self.innovated is None else self.innovated / deviations
        )

    def _preview(self) -> dict[str, Any]:
        return {name: column[:PREVIEW_ROWS] for name, column in self._edge_table().items()}

    def _summary(self) -> dict[str, object]:
        return {
            "method": self.method,
            "variables": self.n_variables,
            "edges": self.n_edges,
            "alpha": self.alpha if isinstance(self.alpha, float) else None,
            "gap": self.gap,
            "converged": self.converged,
        }


def components_of(weights: sparse.csr_array) -> list[Any]:
    _, labels = csgraph.connected_components(weights, directed=False)
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def _divided(parts: SparseParts, deviations: Floats) -> SparseParts:
    values, indices, starts = parts
    by_row = deviations.repeat(starts[1:] - starts[:-1])
    return values / (by_row * deviations.take(indices)), indices.copy(), starts.copy()


def rescaled(network: Network, deviations: Floats, names: Names) -> Network:
    """A network of standardised variables in the data's units. Its objective stays what it was."""
    if network._precision is None:
        return replace(network, names=names)
    given = network.precision
    precision = from_parts(_divided((given.data, given.indices, given.indptr), deviations))
    linear = network._trace_and_penalty
    return replace(
        network._in_units(deviations),
        names=names,
        _precision=precision,
        _trace_and_penalty=None if linear is None else linear - 2 * np.log(deviations).sum(),
    )


def units_of(deviations: Floats) -> tuple[Floats, float]:
    return deviations, 2 * np.log(deviations).sum()


def _unless_nan(value: float) -> float | None:
    return None if math.isnan(value) else value


def network_from(
    fit: _core.PrecisionResult,
    method: str,
    names: Names,
    units: tuple[Floats, float] | None = None,
    **overrides: Any,
) -> Network:
    """Wrap a solver's answer. With `units`, from `units_of`, it is also `rescaled`."""
    history = fit.history
    given: dict[str, Any] = {
        "alpha": _unless_nan(fit.alpha),
        "gap": _unless_nan(fit.gap),
        **stopped(fit.stop_reason),
        "n_iter": fit.n_iter,
        "history": History(*np.array(history).T) if history else None,
    }
    if (precision := fit.precision) is not None:
        given["_precision"] = from_parts(_divided(precision, units[0]) if units else precision)
        given["_trace_and_penalty"] = _unless_nan(
            fit.trace_and_penalty - (units[1] if units else 0)
        )
    if isinstance(fit, _core.NetworkFit) and (coefficients := fit.coefficients) is not None:
        given["coefficients"] = from_parts(coefficients)
        given["_scores"] = from_parts(fit.graph) if precision is None else None
    return Network(method=method, names=names, **{**given, **overrides})
