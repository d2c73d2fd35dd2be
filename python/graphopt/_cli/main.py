"""Parses the command, and turns errors and warnings into messages and exit codes."""

from __future__ import annotations

import argparse
import signal
import sys
import textwrap
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

from graphopt import _core
from graphopt._base.messages import message_of
from graphopt._cli.console import Console, silence
from graphopt._cli.identity import identity_of, inputs_of
from graphopt._cli.networks import NETWORK_COMMANDS
from graphopt._cli.outputs import UsageError, explained
from graphopt._cli.problems import ENERGY, MAXFLOW
from graphopt._cli.segment import SEGMENT

COMMANDS = (*NETWORK_COMMANDS, SEGMENT, MAXFLOW, ENERGY)
FAILED, MISUSED, SIGNALLED, SIGPIPE = 1, 2, 128, 13

_EPILOG = """examples:
  graphopt learn data.csv -o edges.csv --report network.html
  graphopt segment photo.jpg strokes.png -o labels.png
  graphopt maxflow problem.max
  graphopt learn --help

A FILE of - is standard input or output. Messages go to standard error.
The exit code is 0 for success, 1 for bad input or a failed output, and 2 for
a wrong command."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(MISUSED, f"graphopt: error: {message}; see '{self.prog} --help'\n")


def build_parser() -> tuple[_Parser, dict[str, _Parser]]:
    # An abbreviation would stop working when a later version adds a flag.
    style: dict[str, Any] = {
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    description = "Learn networks from tables, segment images, and solve graph cuts."
    parser = _Parser(prog="graphopt", description=description, epilog=_EPILOG, **style)
    parser.add_argument("--version", action="version", version=f"graphopt {_core.version}")
    group, parsers = parser.add_subparsers(title="commands", metavar="COMMAND"), {}
    for command in COMMANDS:
        examples = "\n".join(f"  graphopt {command.name} {one}" for one in command.examples)
        own = parsers[command.name] = group.add_parser(
            command.name,
            help=command.summary,
            description=f"{textwrap.fill(command.description, 78)}\n\nexamples:\n{examples}",
            **style,
        )
        command.add_arguments(own)
    return parser, parsers


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    """So that a run which is killed still removes its drafts."""

    def stop(number: int, _: Any) -> None:
        raise SystemExit(SIGNALLED + number)

    is_main = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    numbers = [one for one in numbers if is_main and signal.getsignal(one) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def main(words: Sequence[str] | None = None) -> int:
    """Without `words` it is the program, and Ctrl-C ends the process."""
    if sys.stderr is None:
        silence()
    parser, parsers = build_parser()
    is_program = words is None
    words = sys.argv[1:] if words is None else list(words)
    if not words or words[0] not in parsers:
        parser.parse_args(words)  # which exits, unless there is no command
        parser.print_help(sys.stderr)
        return MISUSED
    own = parsers[words[0]]
    arguments = own.parse_intermixed_args(words[1:])
    if identity_of(sys.stderr) in inputs_of(arguments):
        return MISUSED  # even the message would be written into that input
    console = Console(arguments, own._option_string_actions)
    try:
        with warnings.catch_warnings(), _unwinding_on_signals():
            warnings.showwarning = lambda text, *_, **__: console.tell(
                "graphopt: warning: " + message_of(text)
            )
            next(one for one in COMMANDS if one.name == words[0]).run(arguments, console)
    except BrokenPipeError:  # as when `head` has read enough
        return SIGNALLED + SIGPIPE
    except KeyboardInterrupt:
        console.tell("graphopt: interrupted")
        if is_program:
            # A shell's loop stops only if its command dies of the signal, as Python now will.
            sys.excepthook = lambda *_: None
            raise
        return SIGNALLED + signal.SIGINT
    except (UsageError, ValueError, TypeError, OSError, MemoryError, ImportError) as error:
        console.tell("graphopt: error: " + explained(error))
        return MISUSED if isinstance(error, UsageError) else FAILED
    finally:
        console.clear()
    return 0
