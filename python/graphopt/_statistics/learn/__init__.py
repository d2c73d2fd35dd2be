"""Networks from a table, with the penalties chosen from it."""
