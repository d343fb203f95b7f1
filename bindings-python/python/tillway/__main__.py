"""The `tillway` command."""

import signal
import sys

from ._native import run_command


def main() -> int:
    # Python's own handler only sets a flag, which a command that runs until Ctrl-C would never read.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
