"""Which files a command reads, under whatever name or stream they come."""

from __future__ import annotations

import argparse
import io
import os
import stat
from collections.abc import Hashable
from pathlib import Path
from typing import Any


def identity_of(file: Any) -> Hashable:
    """Equal for all names and streams of one file. None for a pipe or a device, which keep none."""
    try:
        status = os.stat(file if isinstance(file, Path) else file.fileno())
    except FileNotFoundError:
        return Path(file).resolve()
    except OSError:
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def inputs_of(arguments: argparse.Namespace) -> set[Hashable]:
    """The parser gives each input as a Path or a stream, and each output as a text."""
    values = (value if isinstance(value, list) else [value] for value in vars(arguments).values())
    files = (one for value in values for one in value if isinstance(one, (Path, io.IOBase)))
    return set(map(identity_of, files)) - {None}
