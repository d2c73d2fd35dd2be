"""Writes the page."""

from __future__ import annotations

import base64
import hashlib
import math
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from graphopt._base.errors import optional_import
from graphopt._base.files import as_path, writing
from graphopt._precision.results.network import Network
from graphopt._report.contents import Contents, contents_of, with_check
from graphopt._report.picture import MOST_LINES, Picture
from graphopt._statistics.results.network_check import NetworkCheck
from graphopt.plot._canvas import as_edge_colours
from graphopt.plot._groups import Groups, as_groups

_TITLE = "Network report"
_MOST_COLOURED = 12  # communities; more colours cannot be told apart
_MOST_ROWS = 5000  # of a table; a browser takes about a second to lay out and sort these


def _asset(name: str) -> str:
    return (files("graphopt._report") / name).read_text(encoding="utf-8")


def _texts(column: Any) -> list[str]:
    if column.dtype.kind == "b":
        return ["yes" if value else "no" for value in column]
    if column.dtype.kind != "f":
        return [str(value) for value in column]
    sizes = np.abs(column[np.isfinite(column)])
    digits = 0 if np.all(sizes == sizes.round()) else 3 if sizes.max() > 0.01 else 6
    return [
        "" if math.isnan(x) else f"{x:.1e}" if 0 < abs(x) < 0.1**digits else f"{x:.{digits}f}"
        for x in column.tolist()
    ]


def _table(columns: dict[Any, Any]) -> dict[str, Any]:
    shown = [np.asarray(column[:_MOST_ROWS]) for column in columns.values()]
    return {
        "heads": [
            {"title": str(name).replace("_", " "), "is_number": column.dtype.kind in "fiu"}
            for name, column in zip(columns, shown, strict=True)
        ],
        "rows": list(zip(*map(_texts, shown), strict=True)),
        "total": len(next(iter(columns.values()))),
    }


def _node_table(network: Network, contents: Contents, members: Groups) -> dict[str, Any]:
    columns = {"node": np.fromiter(network._labels, object, network.n_variables)}
    if members.titles:
        columns["group"] = np.fromiter([*members.titles, ""], object)[members.of_node]
    return _table({**columns, **contents.nodes})


def _groups_to_colour(groups: Any, network: Network, contents: Contents) -> Groups:
    """Without groups, the largest communities of more than one node."""
    if groups is None and (found := contents.nodes.get("community")) is not None:
        sizes = np.bincount(found)
        largest = {k for k in np.argsort(-sizes, kind="stable")[:_MOST_COLOURED] if sizes[k] > 1}
        groups = [f"community {k}" if k in largest else None for k in found]
    return as_groups(groups, network.names, network.n_variables)


def _checked(contents: Contents, check: Any) -> Contents:
    if not isinstance(check, NetworkCheck):
        raise TypeError(f"check must come from check_network, but is a {type(check).__name__}")
    network = next(iter(contents.panels.values()))
    if check.network._labels != network._labels:
        raise ValueError("check is of other variables than result; check the same call")
    return with_check(contents, check)


def report(
    result: Any,
    path: Any,
    *,
    check: NetworkCheck | None = None,
    title: str = _TITLE,
    groups: Any = None,
    positions: Any = None,
    edge_colors: Any = "default",
) -> Path:
    """Write one self-contained HTML page, for a reader who has no Python.

    It has the network, with hovering and a cut-off slider, sortable tables of edges and nodes, the
    checks and the summary. It loads nothing from outside, and holds none of the data's rows. Beyond
    10,000 edges or 5,000 rows of a table, it keeps the first and says so.

    Parameters
    ----------
    result : Network, NetworkCheck, Bootstrap, EdgeTests, Comparison, JointNetworks or Ranking
        Or a LaggedNetwork.
    path : str or Path
        An ending of ``.gz``, ``.bz2`` or ``.xz`` compresses it. An older file is replaced only once
        the new one is whole.
    check : NetworkCheck, optional
        Adds the findings of `check_network` to another result's page.
    title : str
        The page's heading.

    Returns
    -------
    pathlib.Path

    Raises
    ------
    TypeError
        If `result` is not a network or an analysis of one.
    ImportError
        If the ``report`` extra is not installed.

    See Also
    --------
    save : Keeps the whole result.

    Examples
    --------
    >>> import tempfile, graphopt as go
    >>> check = go.check_network(go.datasets.sample(go.datasets.band_precision(10), 300))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     go.report(check, f"{folder}/network.html").name
    'network.html'
    """
    target = as_path(path)
    with writing(target) as stream:
        stream.write(page_of(result, check, title, groups, positions, edge_colors))
    return target


def page_of(
    result: Any,
    check: NetworkCheck | None = None,
    title: str = _TITLE,
    groups: Any = None,
    positions: Any = None,
    edge_colors: Any = "default",
) -> bytes:
    jinja, colours = optional_import("jinja2", "report"), as_edge_colours(edge_colors)
    contents = contents_of(result, groups)
    contents = contents if check is None else _checked(contents, check)
    networks = list(contents.panels.values())
    picture = Picture.of(networks, positions)
    members = _groups_to_colour(groups, networks[0], contents)
    own_groups = members if groups is not None else Groups([], members.of_node)
    script = _asset("page.js")
    environment = jinja.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja.StrictUndefined
    )
    page = environment.from_string(_asset("page.html")).render(
        title=str(title),
        contents=contents,
        picture=picture,
        nodes=picture.nodes([str(label) for label in networks[0]._labels], members),
        n_variables=networks[0].n_variables,
        most_lines=MOST_LINES,
        legend=list(zip(members.titles, members.colours(), strict=False)),
        colours=colours,
        tables={
            "Edges": _table(contents.edges),
            **{name: _table(columns) for name, columns in contents.more_tables.items()},
            "Nodes": _node_table(networks[0], contents, own_groups),
        },
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return str(page).encode(errors="backslashreplace")
