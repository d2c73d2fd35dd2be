"""The commands that take tables: learn, test, compare, bootstrap and rank."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import graphopt as go
from graphopt._cli import network_flags as flags
from graphopt._cli.command import Command
from graphopt._cli.console import Console
from graphopt._cli.flags import SEED, THREADS, Flag, add_flags, given, input_file, number_or_word
from graphopt._cli.network_outputs import NetworkOutputs
from graphopt._cli.outputs import UsageError
from graphopt._files.streams import all_bytes, name_of, reading
from graphopt._files.tables.read_table import read_sheet
from graphopt._files.tables.sheet import TableOptions
from graphopt._files.tables.text import text_rows
from graphopt._inputs.frames import Frame
from graphopt._statistics.inference.edge_tests import TEST_DEFAULTS
from graphopt._statistics.keywords import METHOD_OPTIONS

_NAMES = "NAMES are separated by commas, or @FILE has one on each line."


def _roles(arguments: argparse.Namespace) -> list[str]:
    """The columns that are read, but are no variables."""
    roles = [getattr(arguments, name) for name in ("by", "subjects") if name in arguments]
    return [*roles, *getattr(arguments, "covariates", ())]


def _table(source: Any, arguments: argparse.Namespace, console: Console) -> Frame:
    options = given(arguments, flags.READING)
    if options.pop("no_index", False):
        if "index" in options:
            raise UsageError("give either --index or --no-index")
        options["index"] = False
    sheet, description = read_sheet(source, TableOptions(keep=_roles(arguments), **options))
    console.note(description)
    return sheet.as_frame()


def _pairs(path: Any) -> list[tuple[str, str]]:
    """The ends of each edge that a file lists."""
    with reading(path) as stream:
        rows = [cells for _, cells in text_rows(all_bytes(stream), TableOptions())[0] if any(cells)]
        if any(len(cells) < 2 for cells in rows):
            raise ValueError("each line must name the two ends of an edge")
    pairs = [(cells[0].strip(), cells[1].strip()) for cells in rows]
    has_header = pairs and tuple(map(str.lower, pairs[0])) in (("source", "target"), ("from", "to"))
    return pairs[1:] if has_header else pairs


def _variables(table: Frame, arguments: argparse.Namespace) -> list[str]:
    roles, drops = set(_roles(arguments)), "constant" in arguments

    def is_constant(k: int) -> bool:
        values = table.items(k)
        return len(set(values[values == values].tolist())) < 2

    names = enumerate(map(str, table.names or ()))
    return [name for k, name in names if name not in roles and not (drops and is_constant(k))]


def _keywords(arguments: argparse.Namespace, groups: dict[str, tuple[Flag, ...]]) -> dict[str, Any]:
    keywords = given(arguments, *groups.values())
    for name, value in keywords.pop("option", ()):
        if name not in METHOD_OPTIONS:
            raise UsageError(
                f"--option takes {', '.join(sorted(METHOD_OPTIONS))}, but not {name!r}"
            )
        keywords[name] = number_or_word(value)
    for name in {"allowed", "required"} & keywords.keys():
        keywords[name] = _pairs(keywords[name])
    if "kinds" in keywords:
        keywords["kinds"] = dict(keywords["kinds"])
    return keywords


@dataclass(frozen=True)
class _Analysis:
    function: Callable[..., Any]
    groups: dict[str, tuple[Flag, ...]]  # by their titles in the help
    own_outputs: tuple[str, ...] = ()

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        is_several = self.function is go.compare_networks
        parser.usage = f"%(prog)s TABLE{' [TABLE ...]' * is_several} [options]"
        parser.add_argument(
            "tables",
            nargs="+" if is_several else 1,
            type=input_file,
            metavar="TABLE",
            help="CSV, TSV, Excel, Parquet or .h5ad, with a row for each observation; - is "
            "standard input",
        )
        NetworkOutputs.add_flags(parser, self.own_outputs)
        for title, group in self.groups.items():
            add_flags(parser, title, group, self.function, go.learn_network)
        add_flags(parser, "reading the table", flags.READING)
        parser.epilog = _NAMES

    def _least_rows(self, names: list[str], arguments: argparse.Namespace) -> int:
        """Of the result's table, or 0 if only the work will tell."""
        pairs = len(names) * (len(names) - 1) // 2
        if self.function is go.rank_edges:
            if "regulators" in arguments:
                pairs = len(set(arguments.regulators) & set(names)) * (len(names) - 1)
            return min(pairs, arguments.top or 0)  # without --top, it lists what a workbook holds
        is_wald = self.function is go.edge_tests or (
            self.function is go.compare_networks and getattr(arguments, "test", "wald") == "wald"
        )
        is_complete = len(names) <= TEST_DEFAULTS["most_complete"]
        return pairs if is_wald and arguments.fdr is None and is_complete else 0

    def run(self, arguments: argparse.Namespace, console: Console) -> None:
        outputs = NetworkOutputs(arguments)
        keywords = {**_keywords(arguments, self.groups), "progress": console.progress}
        tables = [_table(source, arguments, console) for source in arguments.tables]
        if len(tables) > 1:
            keywords["data_a"] = _by_file(arguments, tables)
        elif self.function is go.compare_networks:
            if "by" not in keywords:
                raise UsageError("give two or more tables, or one with --by")
            keywords["data_a"] = tables[0]
        else:
            keywords["cov" if "n_samples" in keywords else "data"] = tables[0]
        names = _variables(tables[0], arguments)
        outputs.check_fit(names, self._least_rows(names, arguments))
        result = (go.check_network if outputs.has_check else self.function)(**keywords)
        outputs.write(result)
        if not isinstance(result, go.Ranking):  # its cautions have been given as warnings
            console.note(result.summary().partition(" Caution: ")[0])


def _by_file(arguments: argparse.Namespace, tables: list[Frame]) -> dict[str, Frame]:
    """Each group is named after its file."""
    if "by" in arguments:
        raise UsageError("give several tables, or one with --by, but not both")
    # A file's name need not be Unicode, but a workbook's headings must be.
    paths = [name_of(one).encode(errors="backslashreplace").decode() for one in arguments.tables]
    for titles in ([Path(path).name.partition(".")[0] for path in paths], paths):
        if len(set(titles)) == len(titles):
            return dict(zip(titles, tables, strict=True))
    raise UsageError("one table is named twice")


def _command(
    name: str, summary: str, description: str, examples: tuple[str, ...], analysis: _Analysis
) -> Command:
    return Command(name, summary, description, examples, analysis.add_arguments, analysis.run)


_DATA, _METHOD, _RUNNING = "what the data is", "learning the network", "running"

NETWORK_COMMANDS = (
    _command(
        "learn",
        "learn a network from a table",
        "Learn a Gaussian graphical model: which columns depend on each other directly. The result "
        "lists source, target and weight, which is the partial correlation, strongest first. It "
        "calls graphopt.learn_network.",
        (
            "data.csv > edges.csv",
            "survey.xlsx --correlation auto --missing em --report network.html",
            "counts.tsv.gz --transpose --correlation counts -o genes.graphml",
            "prices.csv --time-series --check -o edges.xlsx -o network.pdf",
        ),
        _Analysis(
            go.learn_network,
            {_DATA: flags.DATA + flags.COVARIANCE, _METHOD: flags.METHOD, _RUNNING: flags.RUNNING},
            ("check",),
        ),
    ),
    _command(
        "test",
        "give each edge a confidence interval and a p-value",
        "Give each pair of columns an unshrunk partial correlation, a confidence interval, a "
        "p-value and a q-value, the surest first. It calls graphopt.edge_tests.",
        ("data.csv --fdr 0.05", "survey.csv --correlation auto -o tests.xlsx -o intervals.png"),
        _Analysis(
            go.edge_tests,
            {_DATA: flags.DATA + flags.COVARIANCE, "testing": flags.TESTS, _RUNNING: (THREADS,)},
            ("fdr",),
        ),
    ),
    _command(
        "compare",
        "test whether networks differ between groups",
        "Test whether the networks of two or more groups differ, and in which edges. A difference "
        "is the first group less the second. It calls graphopt.compare_networks.",
        (
            "patients.csv controls.csv --report differences.html",
            "survey.csv --by sex --correlation auto --test permutation",
            "before.csv after.csv --paired --fdr 0.05",
        ),
        _Analysis(
            go.compare_networks,
            {
                "comparing": flags.COMPARING,
                _DATA: flags.DATA,
                f"{_METHOD}, for the permutation test": flags.METHOD,
                _RUNNING: flags.RUNNING,
            },
            ("fdr",),
        ),
    ),
    _command(
        "bootstrap",
        "see how a network varies when its rows are resampled",
        "Learn a network again from resampled rows. The result has each edge's weight, how often "
        "it was chosen, and its percentile interval. It calls graphopt.bootstrap_network.",
        (
            "survey.csv --correlation auto --report stability.html",
            "data.csv --n-resamples 200 --nodes strength.csv",
        ),
        _Analysis(
            go.bootstrap_network,
            {
                "resampling": flags.RESAMPLING,
                _DATA: flags.DATA,
                _METHOD: flags.METHOD,
                _RUNNING: flags.RUNNING,
            },
        ),
    ),
    _command(
        "rank",
        "rank gene regulations",
        "Score every pair of genes by how likely one is to regulate the other, best first, with a "
        "sign for activation or repression. It calls graphopt.rank_edges.",
        (
            "expression.tsv --transpose --regulators @factors.txt --top 10000",
            "cells.h5ad --correlation counts --covariates batch -o ranking.parquet",
        ),
        _Analysis(
            go.rank_edges,
            {"ranking": flags.RANKING, _DATA: flags.GENE_DATA, _RUNNING: (SEED, THREADS)},
            ("top",),
        ),
    ),
)
