"""The command line. Each module in COMMANDS adds its subcommands through `add_command`."""

import argparse
import sys
from collections.abc import Sequence

from .arguments import Parser
from .converge import command as converge
from .messages import ToolError, tell
from .paper import reproduce
from .plots import histories, pictures, spectrum
from .scaling import study
from .studies import layouts
from .theory import decks

COMMANDS = (histories, pictures, spectrum, converge, layouts, decks, reproduce, study)


def parse(words: Sequence[str]) -> argparse.Namespace:
    parser = Parser(prog="ttdg-tools", description="Plots and studies of ttdg runs.")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in COMMANDS:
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
        return error.exit_code if isinstance(error, ToolError) else 2
    except KeyboardInterrupt:
        tell("interrupted")
        return 130
    return 0
