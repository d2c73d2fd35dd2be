"""The result of `check_network`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from graphopt._base.checks import Floats, Ints
from graphopt._base.result import Result, data_frame
from graphopt._precision.results import summaries
from graphopt._precision.results.network import Network

_CONTROLS = {
    "shuffled": "each column was shuffled apart",
    "dephased": "each column was given random phases, which keeps its autocorrelation",
    "depth_matched": "each column's shares were shuffled, and the rows kept their totals",
}

# Rules of thumb for the verdicts. False edges matter beside the number that was found.
_FEW_NULL_EDGES, _SMALL_NULL_SHARE = 1.0, 0.05
_FAIR_OVERLAP, _FAIR_SIMILARITY = 0.5, 0.8


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class NetworkCheck(Result):
    """A network, what its method finds where there is nothing, and how well it replicates.

    Attributes
    ----------
    network : Network
        The fit to all the rows.
    null_edges, replication, similarity : float
    control : {"shuffled", "dephased", "depth_matched"}
        The negative control that was used.
    null_counts : ndarray
        The edges in each negative control.
    overlaps, similarities : ndarray
        For each split.
    frequency : scipy.sparse.csr_array
        The share of the halves in which each pair is an edge.
    """

    network: Network
    control: str
    null_counts: Ints
    overlaps: Floats
    similarities: Floats
    frequency: sparse.csr_array

    @property
    def null_edges(self) -> float:
        """The mean number of edges in a negative control. All of them are false."""
        return float(self.null_counts.mean())

    @property
    def replication(self) -> float:
        """The mean Jaccard overlap of two halves' edges: those in both, over those in either.

        It is 0 if they have none. Halves have less power than the whole, so it errs low.
        """
        return float(self.overlaps.mean())

    @property
    def similarity(self) -> float:
        """The mean cosine between two halves' weights, which heeds strong edges most."""
        return float(self.similarities.mean())

    def to_frame(self) -> Any:
        """List the network's edges, strongest first.

        Returns
        -------
        pandas.DataFrame
            With ``source``, ``target``, ``weight``, and each one's ``frequency`` in the halves.
        """
        return data_frame(self._edge_table()).infer_objects()

    def summary(self) -> str:
        """Describe the network and its checks, for a methods section."""
        return self.network._whole_summary(*(text for _, text in self._verdicts()))

    def _edge_table(self) -> dict[str, Any]:
        return self.network._edge_table(frequency=self.frequency)

    def _verdicts(self) -> list[tuple[bool, str]]:
        """Whether each check passes, and what it found."""
        found = self.network.n_edges
        is_clean = self.null_edges <= max(_FEW_NULL_EDGES, _SMALL_NULL_SHARE * found)
        control = (
            f"In {summaries.counted(len(self.null_counts), 'negative control')}, where "
            f"{_CONTROLS[self.control]}, the method found {self.null_edges:.1f} edges on average, "
            f"against {found:,} in the data."
            + " So it makes false edges in data like this."
            * (not is_clean)
        )
        replicates = self.replication >= _FAIR_OVERLAP
        halves = (
            f"In {summaries.counted(len(self.overlaps), 'split')} into random halves, the two sets "
            f"of edges overlapped by {self.replication:.2f} (Jaccard index), and the weights had a "
            f"cosine similarity of {self.similarity:.2f}."
        )
        if not replicates and found:
            is_alike = self.similarity >= _FAIR_SIMILARITY
            halves += f" So {'weak' if is_alike else 'single'} edges may not replicate."
        return [(is_clean, control), (replicates or not found, halves)]

    def _preview(self) -> dict[str, Any]:
        passes, texts = zip(*self._verdicts(), strict=True)
        return {"check": np.where(passes, "passed", "doubtful"), "finding": texts}

    def _summary(self) -> dict[str, object]:
        return {
            "edges": self.network.n_edges,
            "null_edges": self.null_edges,
            "control": self.control,
            "replication": round(self.replication, 3),
        }
