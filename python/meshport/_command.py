"""The `meshport` command."""

import signal
import sys

from . import _native


def main() -> int:
    # Python would only note Ctrl-C, and act once the tool has returned.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_tool(["meshport", *sys.argv[1:]])
