"""A table, and the model of how it was observed."""
