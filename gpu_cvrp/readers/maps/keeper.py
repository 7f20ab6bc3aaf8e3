"""A script that runs a program for as long as its own standard input stays open.

The system closes that pipe however the solver ends, even by kill -9, so OSRM never outlives it.
"""

import contextlib
import os
import signal
import subprocess
import sys
import threading


def main() -> None:
    program = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL)

    def end_with_the_input() -> None:
        with contextlib.suppress(OSError):
            os.read(0, 1)
        program.kill()

    signal.signal(signal.SIGTERM, lambda number, frame: program.kill())
    threading.Thread(target=end_with_the_input, daemon=True).start()
    sys.exit(int(program.wait() != 0))


if __name__ == "__main__":
    main()
