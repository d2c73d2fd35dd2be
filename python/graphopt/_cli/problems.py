"""The commands that solve problem files: maxflow and energy."""

from __future__ import annotations

import argparse
import math
from typing import IO

import numpy as np

import graphopt as go
from graphopt._cli.command import Command
from graphopt._cli.console import Console
from graphopt._cli.flags import (
    MAX_BYTES,
    SEED,
    THREADS,
    add_flags,
    choice,
    given,
    input_file,
    option,
)
from graphopt._cli.outputs import SAVED, TABLES, Outputs, add_output_flags, write_table
from graphopt._files.saved import write_saved
from graphopt._files.tables.write_table import Columns

_FLOW_ENDINGS = (".sol", *TABLES, *SAVED)
_FLOW_FLAGS = (
    choice("solver", ["auto", "boykov_kolmogorov", "pseudoflow"], "each gives the same cut"),
    THREADS,
)
_ENERGY_ENDINGS = (".sol", ".mpe", *TABLES, *SAVED)
_ENERGY_FLAGS = (
    option("tol", "X", float, "stop once the gap is this share of the energy"),
    option("time_limit", "SECONDS", float, "begin no new step after this; the bound stays true"),
    SEED,
    THREADS,
)


def _add_problem(parser: argparse.ArgumentParser, what: str) -> None:
    parser.usage = "%(prog)s PROBLEM [options]"
    parser.add_argument(
        "problem",
        type=input_file,
        metavar="PROBLEM",
        help=f"{what}, which may be compressed; - is standard input",
    )


def _add_flow_arguments(parser: argparse.ArgumentParser) -> None:
    _add_problem(parser, "a DIMACS maximum-flow file")
    group = add_output_flags(parser, _FLOW_ENDINGS, "sol, a DIMACS solution")
    group.add_argument(
        "--flows",
        action="store_true",
        help="also give the flow on each arc, in lines 'f TAIL HEAD FLOW'. A table then has these "
        "in place of the cut's arcs",
    )
    group.add_argument(
        "--cut", action="store_true", help="also list the source's side, in lines 'c n NODE'"
    )
    add_flags(parser, "solving", (*_FLOW_FLAGS, MAX_BYTES), go.max_flow)


def _arc_flows(problem: go.FlowProblem, cut: go.Cut) -> Columns:
    """In the file's order. Parallel arcs, which the result adds up, are filled one by one."""
    arcs = problem.capacities
    keys = arcs.row.astype(np.int64) * arcs.shape[0] + arcs.col
    _, firsts, pairs, counts = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )
    left = np.ravel(cut.flows[arcs.row[firsts], arcs.col[firsts]]) if len(keys) else arcs.data
    flows = left[pairs]
    for k in np.flatnonzero(counts[pairs] > 1):
        flows[k] = min(left[pairs[k]], arcs.data[k])
        left[pairs[k]] -= flows[k]
    return {"source": arcs.row + 1, "target": arcs.col + 1, "capacity": arcs.data, "flow": flows}


def _write_solution(
    arguments: argparse.Namespace, problem: go.FlowProblem, cut: go.Cut, stream: IO[bytes]
) -> None:
    stream.write(f"s {cut.flow}\n".encode())
    if arguments.flows:
        columns = _arc_flows(problem, cut)
        rows = zip(*(columns[name].tolist() for name in ("source", "target", "flow")), strict=True)
        stream.writelines(f"f {tail} {head} {flow}\n".encode() for tail, head, flow in rows)
    if arguments.cut:
        stream.writelines(b"c n %d\n" % node for node in np.flatnonzero(cut.source_side) + 1)


def _run_maxflow(arguments: argparse.Namespace, console: Console) -> None:
    outputs = Outputs(arguments)
    outputs.add_main(_FLOW_ENDINGS, ".sol")
    problem = go.read_dimacs(
        arguments.problem, **given(arguments, [MAX_BYTES]), progress=console.progress
    )
    outputs.expect_rows(problem.capacities.nnz if arguments.flows else 0)
    keywords = given(arguments, _FLOW_FLAGS)
    cut = go.max_flow(*problem, return_flows=arguments.flows, **keywords, progress=console.progress)
    assert cut._severed is not None
    tails, heads, capacities = cut._severed

    def write(stream: IO[bytes], ending: str) -> None:
        if ending == ".sol":
            _write_solution(arguments, problem, cut, stream)
        elif ending in SAVED:
            write_saved(cut, stream)
        else:
            severed = {"source": tails + 1, "target": heads + 1, "capacity": capacities}
            write_table(_arc_flows(problem, cut) if arguments.flows else severed, stream, ending)

    outputs.write(cut, {"output": write})
    console.note(
        f"{cut.source_side.size:,} nodes and {problem.capacities.nnz:,} arcs: a flow of "
        f"{cut.flow}, which fills a cut of {len(tails):,} arcs"
    )


def _add_energy_arguments(parser: argparse.ArgumentParser) -> None:
    _add_problem(parser, "a pairwise model in the UAI format")
    add_output_flags(parser, _ENERGY_ENDINGS, "sol")
    add_flags(parser, "solving", (*_ENERGY_FLAGS, MAX_BYTES), go.minimize_energy)


def _run_energy(arguments: argparse.Namespace, console: Console) -> None:
    outputs = Outputs(arguments)
    outputs.add_main(_ENERGY_ENDINGS, ".sol")
    model = go.read_uai(
        arguments.problem, **given(arguments, [MAX_BYTES]), progress=console.progress
    )
    outputs.expect_rows(len(model["unary"]))
    best = go.minimize_energy(**model, **given(arguments, _ENERGY_FLAGS), progress=console.progress)
    if best.energy == math.inf:
        raise ValueError("no assignment with a probability above zero was found")
    count, labels = len(best.labels), " ".join(map(str, best.labels.tolist()))

    def write(stream: IO[bytes], ending: str) -> None:
        if ending == ".sol":
            stream.write(
                f"energy {best.energy}\nlower_bound {best.lower_bound}\nlabels {labels}\n".encode()
            )
        elif ending == ".mpe":
            stream.write(f"MPE\n{count} {labels}\n".encode())
        elif ending in SAVED:
            write_saved(best, stream)
        else:
            columns = {"variable": np.arange(count), "label": best.labels, "proven": best.proven}
            write_table(columns, stream, ending)

    outputs.write(best, {"output": write})
    console.note(
        f"{count:,} variables and {len(model['pairs']):,} pairs: energy {best.energy:.10g}, lower "
        f"bound {best.lower_bound:.10g}, {np.count_nonzero(best.proven):,} labels proven optimal"
    )


MAXFLOW = Command(
    "maxflow",
    "find a maximum flow and a minimum cut in a DIMACS file",
    "Solve a maximum-flow problem. The result is a DIMACS solution, with the line 's VALUE', or a "
    "table of the minimum cut's arcs. Nodes keep their numbers in the file. It calls "
    "graphopt.max_flow.",
    ("problem.max", "problem.max.gz --flows -o problem.sol -o flows.csv"),
    _add_flow_arguments,
    _run_maxflow,
)
ENERGY = Command(
    "energy",
    "find the most probable labels of a UAI model",
    "Minimise the energy of a pairwise Markov random field, which is minus the natural logarithm "
    "of the product of its factors. The result has the lines 'energy', 'lower_bound' and 'labels'. "
    "A .mpe file has the UAI competitions' form. It calls graphopt.minimize_energy.",
    ("model.uai", "model.uai.gz --time-limit 10 -o labels.csv"),
    _add_energy_arguments,
    _run_energy,
)
