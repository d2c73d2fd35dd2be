"""Labels that spread over a graph."""
