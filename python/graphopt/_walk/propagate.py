"""Semi-supervised classification on a graph, from very few labels."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.checks import Floats, as_choice, as_count
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.errors import warn
from graphopt._base.result import Result, data_frame
from graphopt._inputs.edges import Attribute, Reading
from graphopt._inputs.graphs import as_undirected, naming
from graphopt._inputs.seeds import as_node_seeds

_MOST_ROUNDS = 100


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Propagation(Result):
    """Labels spread from seeds by Poisson learning.

    Attributes
    ----------
    labels : ndarray
        In the seeds' own values. A node that is left out keeps its negative seed, and one that no
        seed can reach gets 0.
    classes : ndarray
        The labels that occur in the seeds, in order.
    scores : ndarray
        ``scores[k]`` belongs to ``classes[k]``, and the largest wins. They are no probabilities,
        but a wide lead is a surer label. A class with no seed in a node's component has -inf.
    converged : bool
    nodes
    sizes_from : {"seeds", "graph", "none"}
        Where the classes' sizes came from: the seeds, if they could be a random sample, or else the
        unlabelled nodes' scores. With "none", no seed was held out and no class is favoured. Each
        component decides for itself; this and the rest are of the largest with several classes.
    class_shares : ndarray or None
        The share of the nodes that each class was taken to have.
    self_training : float or None
        The weight, from 0 to 1, that held-out seeds gave to the self-trained scores.
    n_held_out : int
        The seeds that were predicted from the others to decide this.
    """

    labels: NDArray[Any]
    classes: NDArray[Any]
    scores: Floats
    converged: bool
    nodes: tuple[Hashable, ...] | None = None
    sizes_from: str = "none"
    class_shares: Floats | None = None
    self_training: float | None = None
    n_held_out: int = 0

    def to_frame(self) -> Any:
        """Tabulate the nodes.

        Returns
        -------
        pandas.DataFrame
            A row for each, by name, with its ``label`` and its score for each class.
        """
        by_class = zip(
            self.classes.tolist(), self.scores.reshape(len(self.classes), -1), strict=True
        )
        columns = {"label": self.labels.ravel()}
        columns |= {f"score of {k}" if k == "label" else k: row for k, row in by_class}
        return data_frame(columns, self.nodes or range(self.labels.size), "node")

    def _summary(self) -> dict[str, object]:
        return {
            "shape": self.labels.shape,
            "classes": len(self.classes),
            "converged": self.converged,
        }


def propagate_labels(
    graph: Any,
    seeds: Any,
    *,
    rounds: int | str = "auto",
    weight: Attribute = "weight",
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Propagation:
    """Classify a graph's nodes from as few as one label a class (Calder et al., 2020).

    This is Poisson learning, with self-training. Unlike the random walker's probabilities, its
    scores do not flatten far from the seeds. Held-out seeds decide how far to trust the
    self-training, and the classes' sizes are estimated. Each component of the graph is labelled by
    its own seeds.

    Parameters
    ----------
    graph : matrix, NetworkX or igraph graph, table or list of edges, Network or Ranking
        Symmetric weights, none negative. `neighbor_graph` makes one from feature vectors.
    seeds : array, or a mapping or Series from node to label
        0 or None is unlabelled, a positive value or a text is a label, and a negative value leaves
        the node out.
    rounds : int or "auto"
        Of self-training, in which nodes that are sure of their label become sources of it too.
        "auto" takes two and checks them. A number holds out no seeds and estimates no sizes.

    Returns
    -------
    Propagation

    Raises
    ------
    ValueError
        If `seeds` has no label, or the weights are negative or not symmetric.

    See Also
    --------
    neighbor_graph : Makes a graph from feature vectors.
    random_walker_graph : Gives probabilities, and needs more labels.

    References
    ----------
    Calder, Cook, Thorpe and Slepčev (2020).

    Examples
    --------
    >>> import networkx as nx, graphopt as go
    >>> go.propagate_labels(nx.path_graph(6), {0: "left", 5: "right"}).labels.tolist()
    ['left', 'left', 'left', 'right', 'right', 'right']
    """
    parts, nodes = as_undirected(graph, Reading("graph", "weight", weight, 1.0))
    marks = as_node_seeds(seeds, nodes)
    automatic = isinstance(rounds, str) and as_choice(rounds, "rounds", ["auto"])
    count = None if automatic else as_count(rounds, "rounds", 0)
    if count is not None and count > _MOST_ROUNDS:
        raise ValueError(f"rounds is {rounds}, but the most is {_MOST_ROUNDS}")
    with controlled(n_threads, progress) as control, naming(nodes.names):
        found = _core.propagate_labels(parts, marks.numbered, count, control)
    if not found.converged:
        warn("label propagation stopped short; leave out edges that are very weak beside the rest")
    return Propagation(
        labels=marks.restore(found.labels, found.unreached),
        classes=marks.classes,
        scores=found.scores.T.reshape(-1, *marks.given.shape),
        converged=found.converged,
        nodes=nodes.names,
        sizes_from=found.sizes_from.name,
        class_shares=np.array(found.class_shares) if found.held_out else None,
        self_training=found.self_training,
        n_held_out=found.held_out,
    )
