"""Messages that know which arguments they name, so that the command can show its flags instead."""

from __future__ import annotations

from collections.abc import Callable
from string import Formatter
from typing import Any, NamedTuple


class Mention(NamedTuple):
    argument: str
    text: str  # the name, ``name=value``, or other words that stand for its use


class Message(str):
    """It keeps its mentions under ``+``, and is stored as plain text."""

    parts: tuple[str | Mention, ...]

    def __new__(cls, *pieces: str | Mention) -> Message:
        parts = tuple(part for piece in pieces for part in getattr(piece, "parts", [piece]))
        message = super().__new__(cls, "".join(getattr(part, "text", part) for part in parts))
        message.parts = parts
        return message

    def __add__(self, other: str) -> Message:
        return Message(self, other)

    def __radd__(self, other: str) -> Message:
        return Message(other, self)

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)

    @property
    def arguments(self) -> tuple[str, ...]:
        return tuple(part.argument for part in self.parts if isinstance(part, Mention))

    def reworded(self, wording: Callable[[Mention], str | Mention]) -> Message:
        return Message(*(wording(one) if isinstance(one, Mention) else one for one in self.parts))


def mention(argument: str, text: str | None = None) -> Message:
    return Message(Mention(argument, argument if text is None else text))


def worded(template: str, *values: object) -> Message:
    """As `str.format`. The template, but no value, marks `name` or `name=value` by backticks."""
    formatter, left, message = Formatter(), iter(values), Message()
    for k, piece in enumerate(template.split("`")):
        text = Message()
        for literal, field, form, conversion in formatter.parse(piece):
            text += literal
            if field is not None:
                value = formatter.convert_field(next(left), conversion)
                text += value if isinstance(value, Message) else format(value, form or "")
        message += mention(piece.partition("=")[0], str(text)) if k % 2 else text
    return message


def message_of(error: BaseException | str) -> Message:
    """Of an error or a warning."""
    given = error.args[0] if isinstance(error, BaseException) and len(error.args) == 1 else error
    return given if isinstance(given, Message) else Message(str(error))


def from_library(text: bytes, places: list[tuple[str, int]]) -> Message:
    """`places` has each argument's name and offset, in order."""
    message, done = Message(), 0
    for name, offset in places:
        message += text[done:offset].decode(errors="replace") + mention(name)
        done = offset + len(name)
    return message + text[done:].decode(errors="replace")
