"""Which group each node belongs to, and the groups' colours."""

from __future__ import annotations

from collections.abc import Hashable
from colorsys import hsv_to_rgb
from typing import Any, NamedTuple

from graphopt._base.checks import Names
from graphopt._inputs.groups import read_groups

# Light enough for black text. Most are from Paul Tol's scheme for colour-blind readers.
_PALETTE = (
    *("#EEDD88", "#77AADD", "#EE8866", "#44BB99", "#C3A0DC", "#99DDFF", "#FFAABB"),
    *("#BBCC33", "#A9825A", "#8AA5B0", "#D4557F", "#3F8F3F"),
)
UNGROUPED = "#E8E8E8"


class Groups(NamedTuple):
    titles: list[Hashable]
    of_node: Any  # its group's position, or -1

    def colours(self) -> list[str]:
        """Of the groups, and last of a node without one."""
        count = len(self.titles)
        if count <= len(_PALETTE):
            return [*_PALETTE[:count], UNGROUPED]
        wheel = (hsv_to_rgb(0.618 * k % 1, 0.35 + 0.15 * (k % 3), 0.92) for k in range(count))
        return [*("#" + bytes(round(255 * x) for x in rgb).hex() for rgb in wheel), UNGROUPED]


def as_groups(groups: Any, names: Names, size: int) -> Groups:
    return Groups(*read_groups(groups, names, size))
