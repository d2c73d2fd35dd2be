"""The keywords that figures and reports share.

Parameters
----------
groups : mapping, Series or sequence, optional
    Colours the nodes: from each group to its members, from each name to its group, or a group
    for each variable in order. It does not move them.
positions : (p, 2) array or table, or a mapping from name to (x, y), optional
    Such as `layout` gives. By default strong edges pull their ends together, and beyond 64
    variables isolated nodes are left out.
edge_colors : {"default", "qgraph", "colorblind", "gray"} or (color, color)
    For positive and negative edges. ``"qgraph"`` is green and red, and ``"colorblind"`` is
    blue and red, as qgraph's theme of that name.
cutoff : float
    Leave out edges that are weaker than this.
n_hubs : int, optional
    Name only this many of the best-connected nodes. By default all are named up to 64, and
    beyond that 16 hubs, from all over the picture.
ax : matplotlib Axes, optional
    Where to draw. The default is a new figure.
measures : sequence of str, optional
    The centrality measures, such as ``"strength"``, ``"closeness"`` or ``"bridge_strength"``.
"""
