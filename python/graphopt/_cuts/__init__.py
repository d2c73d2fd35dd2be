"""Minimum cuts, and the energies that they minimise."""

# The first release's pickles of these two functions look for them here.
from graphopt._cuts.graphs import max_flow
from graphopt._cuts.grids import grid_cut

__all__ = ["grid_cut", "max_flow"]
