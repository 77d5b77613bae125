"""What the command tells its user on standard error: always one line."""

import sys


class ToolError(Exception):
    """A fault that the user can cure. The command prints its message, without a traceback."""


def tell(message: object) -> None:
    print("ttdg-tools:", " ".join(str(message).splitlines()), file=sys.stderr, flush=True)
