"""Flags that stand for keyword arguments. One that is not given leaves the function's default."""

from __future__ import annotations

import argparse
import csv
import functools
import inspect
import re
import sys
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

from graphopt._base.files import as_path
from graphopt._base.glossary import first_sentence
from graphopt._base.messages import Mention, Message
from graphopt._files.streams import all_bytes, reading
from graphopt._files.tables.text import decoded_lines


def flag_for(keyword: str) -> str:
    return f"--{keyword.replace('_', '-')}"


@dataclass(frozen=True)
class Flag:
    keyword: str
    help: str
    settings: dict[str, Any] = field(default_factory=dict)  # of add_argument


def option(keyword: str, metavar: str, kind: Callable[[str], Any], text: str) -> Flag:
    return Flag(keyword, text, {"metavar": metavar, "type": kind})


def choice(keyword: str, choices: Iterable[str], text: str) -> Flag:
    words = list(choices)
    if len(words) == 1:
        return Flag(keyword, text, {"choices": words, "metavar": words[0]})
    listing = f"{', '.join(words[:-1])} or {words[-1]}"
    return Flag(keyword, f"{listing}: {text}", {"choices": words, "metavar": "NAME"})


def switch(keyword: str, text: str, *, is_on: bool = False) -> Flag:
    return Flag(
        keyword, text, {"action": argparse.BooleanOptionalAction if is_on else "store_true"}
    )


def derived(function: Callable[..., Any], struct: Any, keyword: str) -> Flag:
    """Its type is that of the library's option, and its help comes from the function's."""
    kind, text = struct.kinds[keyword], first_sentence(function, keyword)
    text = re.sub(r"(?<!`)`(\w+)`", lambda name: flag_for(name[1]), text).replace("`", "")
    text = text[:1].lower() + text[1:]
    if kind is bool:
        return switch(keyword, text)
    if kind in (int, float):
        return option(keyword, "N" if kind is int else "X", kind, text)
    return choice(keyword, kind.__members__, text)


class _Extend(argparse.Action):
    """Also keeps the path of an @FILE, so that no output replaces it."""

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: Any = None) -> None:
        text, items = values
        vars(namespace).setdefault(self.dest, []).extend(items)
        if text.startswith("@"):
            vars(namespace).setdefault("list_files", []).append(as_path(text[1:]))


def several(keyword: str, metavar: str, kind: Callable[[str], list[Any]], text: str) -> Flag:
    """It takes a list with commas, and may be repeated."""
    with_text = functools.wraps(kind)(lambda word: (word, kind(word)))
    return Flag(keyword, text, {"metavar": metavar, "type": with_text, "action": _Extend})


def names(text: str) -> list[str]:
    """As a row of CSV, so that a quoted name may hold a comma. @FILE has a name on each line."""
    if not text.startswith("@"):
        return next(csv.reader([text], skipinitialspace=True)) or [""]
    try:
        with reading(text[1:]) as stream:
            lines = decoded_lines(all_bytes(stream))
    except (OSError, ValueError) as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return [line.strip().strip('"') for line in lines if line.strip()]


def numbers(text: str) -> list[float]:
    return [float(part) for part in text.split(",")]


def integers(text: str) -> list[int]:
    return [int(part) for part in text.split(",")]


def assignments(text: str) -> list[tuple[str, str]]:
    parts = [item.rpartition("=") for item in names(text)]
    if not all(sign for _, sign, _ in parts):
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, not {text!r}")
    return [(name, value) for name, _, value in parts]


def number_or_word(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return {"true": True, "false": False}.get(text.lower(), text)


def input_file(text: str) -> Any:
    """The type of every argument that names a file to read, so that no output replaces it."""
    if text == "-" and sys.stdin is None:
        raise argparse.ArgumentTypeError("standard input is closed")
    return sys.stdin.buffer if text == "-" else as_path(text)


def add_flags(
    parser: Any, title: str, flags: Iterable[Flag], *functions: Callable[..., Any]
) -> None:
    """The help shows the default of the first of these functions that has the keyword."""
    group = parser.add_argument_group(title)
    parameters = [inspect.signature(function).parameters for function in functions]
    for flag in flags:
        default = next(
            (one[flag.keyword].default for one in parameters if flag.keyword in one), None
        )
        shown = "" if default is None or isinstance(default, bool) else f" (default: {default})"
        group.add_argument(
            flag_for(flag.keyword),
            default=argparse.SUPPRESS,
            help=flag.help.replace("%", "%%") + shown,
            **flag.settings,
        )


def given(arguments: argparse.Namespace, *flags: Iterable[Flag]) -> dict[str, Any]:
    keywords = (flag.keyword for group in flags for flag in group)
    return {keyword: getattr(arguments, keyword) for keyword in keywords if keyword in arguments}


# For advice that Python words in another way.
_WORDINGS = {
    "top": "use --top",
    "transpose": "use --transpose",
    "exclude": "leave that out with --exclude",
    "dropped": "",
    "cov": "say how many rows it came from with --n-samples",
}


def in_flags(message: Message, flags: Collection[str]) -> str:
    """Words the library's advice, such as missing="em", for the command line."""

    def wording(mention: Mention) -> str:
        flag, (name, _, value) = flag_for(mention.argument), mention.text.partition("=")
        if name != mention.argument:
            return _WORDINGS[mention.argument]
        if flag not in flags:
            return mention.text
        if value in ("", "True", "False"):
            return f"--no-{flag[2:]}" if value == "False" else flag
        word = value.strip("()").replace(", ", ",") if value[0] == "(" else value.strip("\"'")
        word = word if value[0] not in "\"'" or word.isidentifier() else value
        # argparse would take a word that begins with a dash for another flag.
        is_dashed = value.lstrip("\"'").startswith("-") and not value.strip("\"'-")[:1].isdigit()
        return f"{flag}{'=' if is_dashed else ' '}{word}"

    return message.reworded(wording)


THREADS = option("n_threads", "N", int, "threads to use (default: all cores)")
SEED = option("random_state", "SEED", int, "seed of the random numbers")
MAX_BYTES = option(
    "max_bytes",
    "N",
    int,
    "the most that a compressed file may expand to (default: 256 MB or 200 times its size)",
)
