"""Messages and progress, on standard error."""

from __future__ import annotations

import argparse
import io
import re
import sys
import time
from collections.abc import Iterable

from graphopt._base.control import Progress
from graphopt._base.messages import message_of
from graphopt._cli.flags import in_flags

_QUIET_SECONDS = 0.5  # before the first line of progress, so that a quick run shows none
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")  # with which a name could drive a terminal


def silence() -> None:
    sys.stderr = io.StringIO()


def _print(text: str) -> None:
    """A log that is full, or whose reader has gone, must not cost the run its result."""
    try:
        print(text, end="", file=sys.stderr, flush=True)
    except OSError:
        silence()


class Console:
    def __init__(self, arguments: argparse.Namespace, flags: Iterable[str]) -> None:
        self._flags = set(flags)
        self._is_quiet, self._is_terminal = arguments.quiet, sys.stderr.isatty()
        wanted = self._is_terminal and not self._is_quiet
        self.progress = (
            self._show if (wanted if arguments.progress is None else arguments.progress) else None
        )
        self._due = time.monotonic() + (0 if arguments.progress else _QUIET_SECONDS)
        self._width = 0

    def tell(self, message: str) -> None:
        self.clear()
        _print(_CONTROL.sub("?", in_flags(message_of(message), self._flags)) + "\n")

    def note(self, message: str) -> None:
        if not self._is_quiet:
            self.tell(message)

    def clear(self) -> None:
        if self._width:
            _print(f"\r{'':{self._width}}\r")
            self._width = 0

    def _show(self, state: Progress) -> None:
        """One line that rewrites itself, or in a log a line every few seconds."""
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + (0.1 if self._is_terminal else 5)
        line = f"{state.stage}: {state.done:,}" + (f" of {state.total:,}" if state.total else "")
        self.clear()
        _print(line if self._is_terminal else f"{line}\n")
        self._width = len(line) if self._is_terminal else 0
