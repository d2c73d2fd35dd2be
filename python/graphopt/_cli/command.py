"""What each subcommand gives to the parser."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from dataclasses import dataclass

from graphopt._cli.console import Console


@dataclass(frozen=True)
class Command:
    name: str
    summary: str
    description: str
    examples: tuple[str, ...]  # each after "graphopt NAME"
    add_arguments: Callable[[argparse.ArgumentParser], None]
    run: Callable[[argparse.Namespace, Console], None]
