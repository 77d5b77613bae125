"""What the command tells its user on standard error: always one line."""

import sys


class ToolError(Exception):
    """A fault that the user can cure. The command prints its message, without a traceback."""

    exit_code = 2


class Stopped(ToolError):
    """A study that the same command continues. Its exit code is that of a stopped run."""

    exit_code = 75


def tell(message: object) -> None:
    print("ttdg-tools:", " ".join(str(message).splitlines()), file=sys.stderr, flush=True)
