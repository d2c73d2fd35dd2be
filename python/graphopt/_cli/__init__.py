"""The `graphopt` command: a thin layer on the public functions."""
