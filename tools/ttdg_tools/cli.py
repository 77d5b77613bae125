"""The command line.

A module of this package becomes a subcommand by defining `add_command(commands: Commands)`, which
calls `new_command` and adds its arguments.
"""

from __future__ import annotations

import argparse
import importlib
import pkgutil
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from .messages import ToolError, tell


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ToolError(f"{message}; see `{self.prog} --help`")


if TYPE_CHECKING:
    Commands = argparse._SubParsersAction[Parser]
else:
    Commands = argparse._SubParsersAction


def new_command(
    commands: Commands,
    name: str,
    action: Callable[[argparse.Namespace], None],
    summary: str,
    *,
    solver_options: bool = False,
) -> Parser:
    """With `solver_options`, the words after `--` reach `action` as `arguments.solver_options`."""
    epilog = "Options after `--` go to the solver." if solver_options else None
    parser = commands.add_parser(name, help=summary, description=summary, epilog=epilog, allow_abbrev=False)
    parser.set_defaults(action=action, takes_solver_options=solver_options)
    return parser


def positive(word: str) -> int:
    if not word.isdecimal() or int(word) == 0:
        raise argparse.ArgumentTypeError(f"'{word}' is not a whole number above zero")
    return int(word)


def parse(words: Sequence[str]) -> argparse.Namespace:
    parser = Parser(prog="ttdg-tools", description="Plots and studies of ttdg runs.")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules([str(Path(__file__).parent)]):
        module = importlib.import_module(f"{__package__}.{found.name}")
        if hasattr(module, "add_command"):
            module.add_command(commands)

    end = words.index("--") if "--" in words else len(words)
    arguments = parser.parse_args(words[:end] or ["--help"])
    arguments.solver_options = list(words[end + 1 :])
    if arguments.solver_options and not arguments.takes_solver_options:
        parser.error("this command starts no run, so it takes no options after `--`")
    return arguments


def main(words: Sequence[str] | None = None) -> int:
    try:
        arguments = parse(sys.argv[1:] if words is None else words)
        arguments.action(arguments)
    except (ToolError, OSError) as error:
        tell(error)
        return 2
    except KeyboardInterrupt:
        tell("interrupted")
        return 130
    return 0
