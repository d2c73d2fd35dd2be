"""How sure the edges are, and rankings of them."""
