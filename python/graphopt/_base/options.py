"""Keywords whose defaults, types and limits are those of the library's option structs."""

from __future__ import annotations

import functools
import inspect
import typing
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any, TypeVar, cast

from graphopt._base.checks import as_flag, as_integer, as_member, as_number, as_text

if TYPE_CHECKING:
    from typing_extensions import Unpack as Unpack
else:  # Python 3.10 lacks it, and only those who evaluate annotations need it
    Unpack = getattr(typing, "Unpack", typing.Optional)

_Options = TypeVar("_Options")
_Function = TypeVar("_Function", bound=Callable[..., Any])

_CONVERTERS = {float: as_number, int: as_integer, bool: as_flag, str: as_text}


def defaults_of(*structs: Any) -> dict[str, Any]:
    """By keyword. A member of an enumeration stands as its name."""
    found = {
        name: getattr(struct(), name)
        for struct in structs
        for name, kind in struct.kinds.items()
        if kind is not None
    }
    return {name: getattr(value, "name", value) for name, value in found.items()}


def assigned(options: _Options, keywords: Mapping[str, Any]) -> _Options:
    """Sets the numbers, flags and names that a new struct has. The library checks their ranges."""
    kinds = cast(Any, options).kinds
    for name, value in keywords.items():
        kind = kinds.get(name)
        if kind is not None and not (value is None and getattr(options, name) is None):
            convert = _CONVERTERS.get(kind)
            setattr(
                options, name, convert(value, name) if convert else as_member(value, name, kind)
            )
    return options


def with_keywords(defaults: Mapping[str, Any], *shown: type) -> Callable[[_Function], _Function]:
    """For a function that ends in ``**name: Unpack[Group]``, where Group is a TypedDict.

    It refuses any other keyword, and its signature lists those of the `shown` groups, or else all.
    A keyword that is not in `defaults` has the default None.
    """

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        *own, rest = signature.parameters.values()
        group = function.__globals__[rest.annotation.removeprefix("Unpack[")[:-1]]
        accepted = {*signature.parameters, *group.__annotations__} - {rest.name}

        @functools.wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> Any:
            if not accepted.issuperset(keywords):
                unknown = min(keywords.keys() - accepted)
                raise TypeError(
                    f"{function.__qualname__}() got an unexpected keyword argument {unknown!r}"
                    + "".join(f"; try {one!r}" for one in get_close_matches(unknown, accepted, 1))
                )
            return function(*arguments, **keywords)

        listed = [
            inspect.Parameter(
                name,
                rest.KEYWORD_ONLY,
                default=defaults.get(name),
                annotation=kind.__forward_arg__,
            )
            for one in shown or [group]
            for name, kind in one.__annotations__.items()
        ]
        listed.sort(key=lambda one: one.name in ("n_threads", "progress"))
        others = [rest.replace(annotation="Any")] * (len(own) + len(listed) < len(accepted))
        vars(checked)["__signature__"] = signature.replace(parameters=[*own, *listed, *others])
        return cast(_Function, checked)

    return decorate
