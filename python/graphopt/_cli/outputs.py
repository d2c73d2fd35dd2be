"""Sends results to standard output or to files, and never over an input."""

from __future__ import annotations

import argparse
import io
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, TypeAlias

from graphopt._base.errors import optional_import
from graphopt._base.files import (
    as_path,
    check_writable,
    errors_about,
    is_stream,
    packed,
    write_all,
    write_file,
)
from graphopt._base.messages import message_of
from graphopt._cli.identity import identity_of, inputs_of
from graphopt._files.saved import save
from graphopt._files.streams import ending_of
from graphopt._files.tables.write_table import (
    Columns,
    check_workbook_rows,
    write_parquet,
    write_text,
    write_workbook,
)

Writer: TypeAlias = Callable[[IO[bytes], str], object]  # given the stream, and its ending

TABLES = (".csv", ".tsv", ".xlsx", ".parquet")
FIGURES = (".png", ".svg", ".pdf")
SAVED = (".zip",)
_BINARY = (".xlsx", ".parquet", ".png", ".pdf", ".zip", ".tif", ".tiff", ".npy", ".nii")
_EXTRAS = {
    ".xlsx": ("xlsxwriter", "excel"),
    ".parquet": ("pyarrow.parquet", "parquet"),
    ".graphml": ("networkx", "networkx"),
    ".html": ("jinja2", "report"),
    ".tif": ("tifffile", "images"),
    ".tiff": ("tifffile", "images"),
    ".nii": ("nibabel", "images"),
}


class UsageError(Exception):
    """The command was worded wrongly."""


def explained(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return message_of(error) or "there is not enough memory"


@dataclass(frozen=True)
class Target:
    path: Path | None  # None is standard output
    ending: str
    kind: str  # the flag that asked for it
    is_stream: bool

    def __str__(self) -> str:
        return str(self.path or "standard output")

    def send(self, data: bytes) -> None:
        if self.path is not None:
            write_file(self.path, data)
            return
        with errors_about(self):  # past the buffer, which would fail again as Python exits
            write_all(getattr(sys.stdout.buffer, "raw", sys.stdout.buffer), data)


def add_output_flags(parser: Any, endings: Iterable[str], default: str) -> Any:
    formats = [ending[1:] for ending in endings]
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o",
        "--output",
        action="append",
        metavar="FILE",
        help=f"write the result in the format that its ending names: {', '.join(formats)}. It may "
        "be repeated, and .gz, .bz2 or .xz compresses it",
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

    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments, self.targets = arguments, list[Target]()
        self._taken = dict.fromkeys(inputs_of(arguments), "an input")

    def add(self, kind: str, name: str | None, endings: tuple[str, ...], default: str) -> None:
        if name is None:
            return
        path = None if name == "-" else as_path(name)
        ending = (ending_of(path) if path else "") or default
        ending = {".htm": ".html", ".txt": default, ".graphopt": ".zip"}.get(ending, ending)
        if ending not in endings:
            raise UsageError(f"cannot write {name}: its ending must be one of {', '.join(endings)}")
        if name.endswith(("/", os.sep)):
            raise UsageError(f"{name} names a folder; give the name of a file")
        target = Target(path, ending, kind, path is None or is_stream(path))
        if path is None:
            self._check_standard_output(target)
        if (identity := identity_of(path or sys.stdout)) in self._taken:
            raise UsageError(f"{target} is also {self._taken[identity]}, and would be overwritten")
        if identity is not None:
            self._taken[identity] = "another output"
        if path is not None:
            check_writable(path)
        if ending in _EXTRAS:
            optional_import(*_EXTRAS[ending])
        self.targets.append(target)

    def _check_standard_output(self, target: Target) -> None:
        if any(other.path is None for other in self.targets):
            raise UsageError("only one result can go to standard output; name a file with -o")
        if sys.stdout is None:
            raise OSError("standard output is closed; name a file with -o")
        if target.ending in _BINARY and sys.stdout.isatty():
            raise UsageError(
                f"a {target.ending} file cannot be shown in a terminal; name one with -o"
            )
        target.send(b"")

    def add_main(self, endings: tuple[str, ...], default: str) -> None:
        chosen = self._arguments.format
        for name in self._arguments.output or ["-"]:
            self.add("output", name, endings, f".{chosen}" if chosen else default)
            if chosen and self.targets[-1].ending != f".{chosen}" and name != "-":
                raise UsageError(f"--format is {chosen}, but {name} has another ending")

    def wants(self, *endings: str) -> bool:
        return any(target.ending in endings for target in self.targets)

    def rehearse(self, writers: Mapping[str, Writer]) -> None:
        """Given writers of a stand-in, each format refuses now what it would after the work."""
        for target in self.targets:
            try:
                writers[target.kind](io.BytesIO(), target.ending)
            except Exception as error:  # other packages' writers have errors of their own
                raise ValueError(f"cannot write {target}: {explained(error)}") from None

    def expect_rows(self, count: int) -> None:
        """The result's table will have at least so many."""
        if any((target.kind, target.ending) == ("output", ".xlsx") for target in self.targets):
            check_workbook_rows(count)

    def write(self, result: Any, writers: Mapping[str, Writer]) -> None:
        """`writers` has one for each kind of target. One that fails does not stop the others."""
        faults: dict[Target, Exception] = {}

        @contextmanager
        def attempt(target: Target) -> Iterator[None]:
            try:
                yield
            except Exception as error:
                faults[target] = error

        # All are made before any is sent, so that Ctrl-C during a slow one leaves the old files.
        made: list[tuple[Target, bytes]] = []
        for target in self.targets:
            with attempt(target):
                writers[target.kind](whole := io.BytesIO(), target.ending)
                data = whole.getvalue()
                made.append((target, packed(target.path, data) if target.path else data))
        # Streams come last, since a reader may keep them waiting.
        for target, data in sorted(made, key=lambda one: one[0].is_stream):
            with attempt(target):
                target.send(data)
        if lost := {k: one for k, one in faults.items() if not isinstance(one, BrokenPipeError)}:
            raise OSError(self._salvage(result, lost))
        if faults:
            raise BrokenPipeError

    def _salvage(self, result: Any, faults: dict[Target, Exception]) -> str:
        """Keeps the result, and says what is where."""
        lines = [
            f"cannot write {target}: {getattr(error, 'strerror', None) or explained(error)}"
            for target, error in faults.items()
        ]
        written = [target for target in self.targets if target not in faults]
        if written:
            lines.append(f"written whole: {', '.join(map(str, written))}")
        if not any(target.ending in SAVED for target in written):
            lines.append(_spare_copy(result))
        return "\n".join(lines)


def _spare_copy(result: Any) -> str:
    """Saves it in a folder that only this user can read, and says how that went."""
    folder = None
    try:
        folder = tempfile.mkdtemp(prefix="graphopt-")
        return (
            f"the result is kept in {save(result, Path(folder, 'result.zip'))}, for graphopt.load"
        )
    except (OSError, MemoryError):
        if folder is not None:
            shutil.rmtree(folder, ignore_errors=True)
        return "the result could not be kept in the temporary folder either"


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
    optional_import("matplotlib.pyplot", "plot")


def write_figure(axes: Any, stream: IO[bytes], ending: str) -> None:
    axes.figure.savefig(stream, format=ending[1:], dpi=200)
    optional_import("matplotlib.pyplot", "plot").close(axes.figure)
