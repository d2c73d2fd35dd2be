"""Puts names beside their nodes, where they cover least. Lengths are in points."""

from __future__ import annotations

import re
import textwrap

import numpy as np

from graphopt._base.checks import Floats
from graphopt.plot._canvas import matplotlib_part

# Above, below, right, left, and then the corners, which are harder to tie to their node.
_SIDES = np.array([[0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, 1], [1, -1], [-1, -1]])
_DISLIKE = np.array([0, 0.5, 1, 1, 4, 4, 4, 4])
_CLASH = 30.0  # the price of a square point over a name or a node, against one of an edge's ink


def wrapped(name: str) -> str:
    """On two or three lines, if it is long and has places to break."""
    if len(name) <= 11:
        return name
    breakable = name if " " in name else re.sub(r"(?<=[_/.])(?=\w\w)", " ", name)
    lines = textwrap.wrap(breakable, max(10, round(0.6 * len(name))), break_long_words=False)
    return "\n".join(lines if " " in name else (line.replace(" ", "") for line in lines))


def extent_of(text: str) -> tuple[float, float]:
    """Its width and height in a font of size 1."""
    font = matplotlib_part("font_manager").FontProperties(size=10)
    measure = matplotlib_part("textpath").text_to_path.get_text_width_height_descent
    lines = text.split("\n")
    return max(measure(line, font, False)[0] for line in lines) / 10, 1.15 * len(lines) - 0.1


def _overlaps(centres: Floats, half: Floats, others: Floats, halves: Floats) -> Floats:
    """The area that a box at each centre shares with each other box."""
    reach = half + halves - np.abs(centres[:, None] - others)
    area: Floats = np.clip(reach, 0, 2 * np.minimum(half, halves)).prod(axis=2)
    return area


def offsets_of(
    named: Floats,
    extents: Floats,
    nodes: Floats,
    radii: tuple[Floats, Floats],
    ink: Floats,
    frame: Floats,
) -> tuple[Floats, float]:
    """From each named node to the middle of its name, and the area that still clashes.

    `radii` are of the named nodes and of all. `ink` has rows of x, y and area, and `frame` is the
    lower and the upper corner.
    """
    halves = extents / 2 + [1.8, 0.8]
    reach = radii[0][:, None, None] * _SIDES / np.linalg.norm(_SIDES, axis=1, keepdims=True)
    choices = reach + _SIDES * halves[:, None]
    centres = named[:, None] + choices
    clashes, prices = np.empty((2, len(named), len(_SIDES)))
    for k, half in enumerate(halves):
        inside = _overlaps(centres[k], half, frame.mean(axis=0), np.ptp(frame, axis=0) / 2)
        on_nodes = _overlaps(centres[k], half, nodes, np.c_[radii[1], radii[1]] * 0.7).sum(axis=1)
        clashes[k] = on_nodes + 4 * half.prod() - inside[:, 0]
        # A name that all but touches another node could be taken for that one's.
        near = _overlaps(centres[k], half + 4, nodes, np.c_[radii[1], radii[1]]).sum(axis=1)
        covered = np.all(np.abs(centres[k][:, None] - ink[:, :2]) < half, axis=2) @ ink[:, 2]
        prices[k] = _CLASH * clashes[k] + near + covered + _DISLIKE
    chosen, every = prices.argmin(axis=1), np.arange(len(named))
    left = np.zeros(len(named))
    for _ in range(5):
        for k, half in enumerate(halves):
            on_names = _overlaps(centres[k], half, centres[every, chosen], halves)
            on_names[:, k] = 0
            chosen[k] = np.argmin(prices[k] + 2 * _CLASH * on_names.sum(axis=1))
            left[k] = on_names[chosen[k]].sum() + clashes[k, chosen[k]]
    return choices[every, chosen], float(left.sum())
