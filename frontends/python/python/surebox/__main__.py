"""The `surebox` command, which is the same code as the Rust binary."""

import signal
import sys

from surebox import _core


def main() -> int:
    # Python would only note Ctrl-C for later. The command sets its own handler when it needs one.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.command(sys.argv)


if __name__ == "__main__":
    sys.exit(main())
