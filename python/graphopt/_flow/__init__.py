"""Minimum cuts, and the energies that they minimise."""
