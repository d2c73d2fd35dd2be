"""Images from a few strokes, dots, a box or a rough mask."""
