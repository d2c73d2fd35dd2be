"""The random walker, on images and on graphs."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.checks import Floats, as_choice, as_flag, as_number
from graphopt._base.control import controlled_by
from graphopt._base.errors import warn
from graphopt._base.messages import worded
from graphopt._base.options import Unpack, assigned, defaults_of, with_keywords
from graphopt._base.result import Result, data_frame
from graphopt._base.stopping import advice
from graphopt._inputs.edges import Attribute, Reading
from graphopt._inputs.graphs import as_undirected, naming
from graphopt._inputs.images import as_estimable, as_seeded_image, as_spacing, warn_if_blind
from graphopt._inputs.seeds import Seeds, as_node_seeds
from graphopt._walk.keywords import WalkKeywords

_DEFAULTS: dict[str, Any] = defaults_of(_core.WalkOptions)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Walk(Result):
    """Labels spread from seeds by random walks.

    Attributes
    ----------
    labels : ndarray
        The likeliest label, unless `centered`, in the seeds' own values. A place that is left out
        keeps its negative seed, and one that no seed can reach gets 0.
    classes : ndarray
        The labels that occur in the seeds, in increasing order or that of ordered categories.
    probabilities : ndarray or None
        ``probabilities[k]`` belongs to ``classes[k]``. They sum to 1, or to 0 where a place is left
        out or unreached. None with ``return_probabilities=False``.
    converged : bool
        Whether `error_bound` is within the tolerance.
    n_iter : int
        Conjugate-gradient iterations; 0 for a direct solve.
    error_bound : float or None
        A proven bound on the error of every probability. A result of version 0.1 may have None.
    nodes
    stop_reason
    solver : {"direct", "multigrid", "diagonal"}
        The method that finished.
    centered : bool
        Whether the likeliest labels of a graph had collapsed, so that each node has instead the
        label whose probability most exceeds its mean. `probabilities` are never centred.
    """

    labels: NDArray[Any]
    classes: NDArray[Any]
    probabilities: Floats | None
    converged: bool
    n_iter: int
    error_bound: float | None = None
    nodes: tuple[Hashable, ...] | None = None
    stop_reason: str = "converged"
    solver: str | None = None
    centered: bool = False

    def to_frame(self) -> Any:
        """Tabulate the nodes or pixels.

        Returns
        -------
        pandas.DataFrame
            A row for each, by name, with its ``label`` and its probability of each class.
        """
        columns = {"label": self.labels.ravel()}
        if self.probabilities is not None:
            by_class = self.probabilities.reshape(len(self.classes), -1)
            columns |= dict(zip(self.classes.tolist(), by_class, strict=True))
        return data_frame(columns, self.nodes or range(self.labels.size), "node")

    def _summary(self) -> dict[str, object]:
        return {
            "shape": self.labels.shape,
            "classes": len(self.classes),
            "error_bound": self.error_bound,
            "converged": self.converged,
        } | ({"centered": True} if self.centered else {})


def _walk_from(found: _core.Walk, seeds: Seeds, nodes: tuple[Hashable, ...] | None = None) -> Walk:
    if (reason := found.stop_reason) != "converged":
        costly = reason == "stalled" and found.solver.name != "direct"
        warn(
            f"the random walker stopped short of tol after {found.n_iter} iterations: "
            + advice(reason, worded("use `solver='direct'`, which may be slow") if costly else None)
        )
    by_label = found.probabilities.T
    return Walk(
        labels=seeds.restore(found.labels, found.unreached),
        classes=seeds.classes,
        probabilities=by_label.reshape(-1, *seeds.given.shape) if by_label.size else None,
        converged=found.converged,
        n_iter=found.n_iter,
        error_bound=found.error_bound,
        nodes=nodes,
        stop_reason=found.stop_reason,
        solver=found.solver.name,
        centered=found.centered,
    )


@with_keywords(_DEFAULTS)
def random_walker(
    image: Any,
    seeds: Any,
    *,
    beta: float | str = "auto",
    spacing: Any = None,
    channel_axis: int | None = None,
    **keywords: Unpack[WalkKeywords],
) -> Walk:
    """Segment an image by the label that a random walk is likeliest to meet first (Grady, 2006).

    Parameters
    ----------
    image : array
        2-D or 3-D, grey or multichannel. Integers are scaled by their type's range.
    beta : float or "auto"
        How hard it is to cross an edge. ``"auto"`` learns the scale of contrast between the seeds,
        and depends on no units. A number gives scikit-image's weights, whose default is 130, and
        which depend on the units of `image` and `spacing`.

    Returns
    -------
    Walk

    Raises
    ------
    ValueError
        If `seeds` has no label, or does not fit the image.

    See Also
    --------
    segment : Usually more accurate from few strokes.
    random_walker_graph : Any graph.

    References
    ----------
    Grady (2006).

    Examples
    --------
    >>> import graphopt as go
    >>> go.random_walker([[0.1, 0.2, 0.8, 0.9]], [[3, 0, 0, 7]]).labels
    array([[3, 3, 7, 7]])
    """
    values, marks = as_seeded_image(image, seeds, channel_axis, spacing)
    options = assigned(_core.WalkOptions(), keywords)
    steps = as_spacing(spacing)
    automatic = isinstance(beta, str) and as_choice(beta, "beta", ["auto"])
    sharpness = as_estimable(None if automatic else as_number(beta, "beta"))
    with controlled_by(keywords) as options.control:
        found = _core.random_walker(values, marks.numbered, steps, sharpness, options)
    if not automatic:
        warn_if_blind(image, values, sharpness, steps)
    return _walk_from(found, marks)


@with_keywords(_DEFAULTS)
def random_walker_graph(
    weights: Any,
    seeds: Any,
    *,
    weight: Attribute = "weight",
    allow_centering: bool = _DEFAULTS["allow_centering"],
    **keywords: Unpack[WalkKeywords],
) -> Walk:
    """Spread labels over an undirected graph by random walks.

    Parameters
    ----------
    weights : matrix, NetworkX or igraph graph, table or list of edges, Network or Ranking
        Symmetric and not negative. The diagonal is ignored. A table may list an edge once. Of a
        `Network`, the weights' magnitudes are used.
    seeds : array, or a mapping or Series from node to label
        0 or None is unlabelled, a positive value or a text is a label, and a negative value leaves
        the node out. An array may have any shape with n entries, and the results take that shape.
    allow_centering : bool
        With few seeds one label can be the likeliest nearly everywhere. The labels then come from
        centred probabilities, and `Walk.centered` says so. False always gives the likeliest.

    Returns
    -------
    Walk

    Raises
    ------
    ValueError
        If `seeds` has no label, or the weights are negative or not symmetric.

    See Also
    --------
    propagate_labels : Better with very few labels.
    random_walker : Images.

    References
    ----------
    Grady (2006).

    Zhu, Ghahramani and Lafferty (2003). Semi-supervised learning using Gaussian fields and harmonic
    functions.

    Examples
    --------
    >>> import networkx as nx, graphopt as go
    >>> go.random_walker_graph(nx.path_graph(5), {0: 1, 4: 2}).probabilities[0]
    array([1.  , 0.75, 0.5 , 0.25, 0.  ])
    """
    parts, nodes = as_undirected(weights, Reading("weights", "weight", weight, 1.0))
    marks = as_node_seeds(seeds, nodes)
    options = assigned(_core.WalkOptions(), keywords)
    options.allow_centering = as_flag(allow_centering, "allow_centering")
    with controlled_by(keywords) as options.control, naming(nodes.names):
        found = _core.random_walker_graph(parts, marks.numbered, options)
    return _walk_from(found, marks, nodes.names)
