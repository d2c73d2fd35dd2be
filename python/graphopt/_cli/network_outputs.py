"""Writes a network, its tests or a ranking as a table, a graph, a figure or a report."""

from __future__ import annotations

import argparse
from typing import IO, Any

import numpy as np

import graphopt as go
from graphopt._base.errors import optional_import
from graphopt._cli.outputs import (
    FIGURES,
    SAVED,
    TABLES,
    Outputs,
    UsageError,
    add_output_flags,
    prepare_figures,
    write_figure,
    write_table,
)
from graphopt._files.saved import write_saved
from graphopt._files.tables.write_table import Columns
from graphopt._precision.results.network import check_nodes_stay_apart
from graphopt._report.contents import contents_of
from graphopt._report.page import page_of
from graphopt.plot._canvas import NOT_XML, as_network

_ENDINGS = (*TABLES, ".graphml", *FIGURES, ".html", *SAVED)
_USUAL_FDR = 0.05
_OWN_FLAGS: dict[str, dict[str, Any]] = {
    "check": {
        "action": "store_true",
        "help": "also count the edges found in a negative control, and those that replicate "
        "between halves of the data",
    },
    "fdr": {
        "type": float,
        "metavar": "X",
        "help": "keep only the pairs found at this false discovery rate (default: all in a table, "
        f"and {_USUAL_FDR} in a graph or figure)",
    },
    "top": {"type": int, "metavar": "N", "help": "keep only the best N edges"},
}


class NetworkOutputs:
    @staticmethod
    def add_flags(parser: argparse.ArgumentParser, own: tuple[str, ...]) -> None:
        group = add_output_flags(parser, _ENDINGS, "csv")
        group.add_argument("--report", metavar="FILE", help="also write a report, as one HTML page")
        group.add_argument("--title", help="the report's title")
        group.add_argument("--nodes", metavar="FILE", help="also write a table of node measures")
        group.add_argument(
            "--exact-names",
            action="store_true",
            help="in CSV and TSV, put no ' before a name that a spreadsheet would run as a formula",
        )
        for name in own:
            group.add_argument(f"--{name}", **_OWN_FLAGS[name])
        parser.set_defaults(check=False, fdr=None, top=None)

    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments, self.has_check = arguments, arguments.check
        if arguments.fdr is not None and not 0 < arguments.fdr <= 1:
            raise UsageError(f"--fdr must lie in (0, 1], but is {arguments.fdr}")
        if arguments.top is not None and arguments.top < 1:
            raise UsageError(f"--top must be at least 1, but is {arguments.top}")
        if arguments.check and "n_samples" in arguments:
            raise UsageError("--check needs the rows of the data, not a covariance matrix")
        self._outputs = Outputs(arguments)
        self._outputs.add_main(_ENDINGS, ".csv")
        self._outputs.add("output", arguments.report, (".html",), ".html")
        self._outputs.add("nodes", arguments.nodes, TABLES, ".csv")
        if self._outputs.wants(*FIGURES):
            prepare_figures()

    def check_fit(self, names: list[str], n_rows: int) -> None:
        """Before the work: that each format holds these variables, and a table of so many rows."""

        def write_names(stream: IO[bytes], ending: str) -> None:
            if ending in TABLES:
                write_table({"node": np.array(names, object)}, stream, ending)
            elif ending == ".graphml":
                check_nodes_stay_apart(tuple(names))
                if unfit := next(filter(NOT_XML.search, names), None):
                    raise ValueError(
                        f"GraphML cannot hold the control character in the name {unfit!r}"
                    )

        self._outputs.expect_rows(n_rows)
        self._outputs.rehearse({"output": write_names, "nodes": write_names})

    def _edges(self, result: Any) -> Columns:
        if isinstance(result, go.Ranking):
            return result._edge_table(self._arguments.top)
        columns = result._edge_table()
        if self._arguments.fdr is None:
            return dict(columns)
        return {
            name: one[columns["q_value"] <= self._arguments.fdr] for name, one in columns.items()
        }

    def _network(self, result: Any) -> go.Network:
        if isinstance(result, (go.EdgeTests, go.Comparison)):
            return result.network(self._arguments.fdr or _USUAL_FDR)
        if isinstance(result, go.Ranking):
            return as_network(result, most=self._arguments.top)
        return (
            result.network
            if isinstance(result, (go.Bootstrap, go.NetworkCheck))
            else as_network(result)
        )

    def _figure(self, result: Any) -> Any:
        fdr = self._arguments.fdr or _USUAL_FDR
        if isinstance(result, go.Comparison):
            return go.plot.difference(result, fdr=fdr)
        if isinstance(result, (go.EdgeTests, go.Bootstrap)):
            return go.plot.intervals(result, fdr=fdr)
        return go.plot.network(self._network(result))

    def write(self, result: Any) -> None:
        exact, title = self._arguments.exact_names, self._arguments.title

        def write_result(stream: IO[bytes], ending: str) -> None:
            if ending in TABLES:
                write_table(self._edges(result), stream, ending, exact)
            elif ending in FIGURES:
                write_figure(self._figure(result), stream, ending)
            elif ending == ".graphml":
                graph = self._network(result).to_networkx()
                optional_import("networkx", "networkx").write_graphml(graph, stream)
            elif ending == ".html":
                shown = self._network(result) if isinstance(result, go.Ranking) else result
                stream.write(page_of(shown, **({} if title is None else {"title": title})))
            else:
                write_saved(result, stream)

        def write_nodes(stream: IO[bytes], ending: str) -> None:
            network = self._network(result)
            contents = contents_of(
                network if isinstance(result, (go.Ranking, go.EdgeTests)) else result, None
            )
            nodes = {"node": np.fromiter(network._labels, object), **contents.nodes}
            write_table(nodes, stream, ending, exact)

        self._outputs.write(result, {"output": write_result, "nodes": write_nodes})
