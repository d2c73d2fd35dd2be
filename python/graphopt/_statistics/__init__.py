"""Networks from tables, and how sure they are."""
