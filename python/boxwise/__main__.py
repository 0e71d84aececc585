"""The `boxwise` command."""

import signal
import sys

from ._native import core


def main() -> int:
    """Run the command line, which handles Ctrl-C itself."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return core.run_command(["boxwise", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
