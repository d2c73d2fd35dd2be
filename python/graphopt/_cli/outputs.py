"""Sends results to standard output or to files: all of them whole, or none."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, TypeAlias

from graphopt._base.errors import optional_import
from graphopt._base.files import check_writable, replacing
from graphopt._files.streams import ending_of, packing
from graphopt._files.tables.write_table import Columns, write_parquet, write_text, write_workbook

Writer: TypeAlias = Callable[[IO[bytes], str], object]  # given the stream, and its ending

TABLES = (".csv", ".tsv", ".xlsx", ".parquet")
FIGURES = (".png", ".svg", ".pdf")
SAVED = (".zip",)
_BINARY = (".xlsx", ".parquet", ".png", ".pdf", ".zip", ".tif", ".tiff", ".npy", ".nii")
_EXTRAS = {
    ".xlsx": ("xlsxwriter", "excel"),
    ".parquet": ("pyarrow", "parquet"),
    ".graphml": ("networkx", "networkx"),
    ".html": ("jinja2", "report"),
    ".tif": ("tifffile", "images"),
    ".tiff": ("tifffile", "images"),
    ".nii": ("nibabel", "images"),
}


class UsageError(Exception):
    """The command was worded wrongly."""


@dataclass(frozen=True)
class Target:
    path: Path | None  # None is standard output
    ending: str
    kind: str  # the flag that asked for it


def add_output_flags(parser: Any, endings: Iterable[str], default: str) -> Any:
    formats = [ending[1:] for ending in endings]
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o",
        "--output",
        action="append",
        metavar="FILE",
        help=f"write the result in the format that its ending names: {', '.join(formats)}. It may "
        "be repeated, and .gz compresses it",
    )
    group.add_argument(
        "--format",
        choices=formats,
        metavar="ENDING",
        help=f"of standard output, or of a FILE without an ending (default: {default})",
    )
    group.add_argument("-q", "--quiet", action="store_true", help="print only warnings and errors")
    group.add_argument(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="show progress (default: on a terminal)",
    )
    return group


class Outputs:
    """It checks every file and extra before the work begins, so that none fails after an hour."""

    def __init__(self, arguments: argparse.Namespace, inputs: Iterable[Any]) -> None:
        self._arguments, self.targets = arguments, list[Target]()
        self._taken = [Path(one) for one in inputs if isinstance(one, str)]

    def add(self, kind: str, name: str | None, endings: tuple[str, ...], default: str) -> None:
        if name is None:
            return
        path = None if name == "-" else Path(name)
        ending = (ending_of(path) if path else "") or default
        ending = {".htm": ".html", ".txt": default, ".graphopt": ".zip"}.get(ending, ending)
        if ending not in endings:
            raise UsageError(f"cannot write {name}: its ending must be one of {', '.join(endings)}")
        if path is None and any(target.path is None for target in self.targets):
            raise UsageError("only one result can go to standard output; name a file with -o")
        if path is None and ending in _BINARY and sys.stdout.isatty():
            raise UsageError(f"a {ending} file cannot be shown in a terminal; name one with -o")
        if path is not None:
            check_writable(path)
            if any(_is_same(path, other) for other in self._taken):
                raise UsageError(f"{name} is named twice, and would be overwritten")
            self._taken.append(path)
        if ending in _EXTRAS:
            optional_import(*_EXTRAS[ending])
        self.targets.append(Target(path, ending, kind))

    def add_main(self, endings: tuple[str, ...], default: str) -> None:
        chosen = self._arguments.format
        for name in self._arguments.output or ["-"]:
            self.add("output", name, endings, f".{chosen}" if chosen else default)
            if chosen and self.targets[-1].ending != f".{chosen}" and name != "-":
                raise UsageError(f"--format is {chosen}, but {name} has another ending")

    def wants(self, *endings: str) -> bool:
        return any(target.ending in endings for target in self.targets)

    def write(self, writers: Mapping[str, Writer]) -> None:
        """`writers` has one for each kind of target."""
        printed = io.BytesIO()
        with ExitStack() as drafts:
            for target in self.targets:
                # Some formats seek, which a pipe or a compressed file cannot.
                whole = printed if target.path is None else io.BytesIO()
                writers[target.kind](whole, target.ending)
                if target.path is not None:
                    with packing(drafts.enter_context(replacing(target.path))) as stream:
                        stream.write(whole.getbuffer())
        sys.stdout.buffer.write(printed.getbuffer())
        sys.stdout.buffer.flush()


def _is_same(path: Path, other: Path) -> bool:
    if path.exists() and other.exists():
        return path.is_file() and path.samefile(other)
    return os.path.realpath(path) == os.path.realpath(other)


def write_table(
    columns: Columns, stream: IO[bytes], ending: str, exact_names: bool = False
) -> None:
    if ending == ".xlsx":
        write_workbook(columns, stream)
    elif ending == ".parquet":
        write_parquet(columns, stream)
    else:
        write_text(columns, stream, "\t" if ending == ".tsv" else ",", exact_names=exact_names)


def prepare_figures() -> None:
    optional_import("matplotlib", "plot").use("agg")


def write_figure(axes: Any, stream: IO[bytes], ending: str) -> None:
    axes.figure.savefig(stream, format=ending[1:], dpi=200)
    optional_import("matplotlib.pyplot", "plot").close(axes.figure)
