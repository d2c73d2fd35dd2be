"""The prior on degrees."""
