"""`python -m service.jobs.guard PID` ends that process and its own children when standard input closes.

Each child process has such a guard, whose input its worker holds. A child cannot watch for its worker's death by
itself: while the geometry kernel runs, none of its Python threads do.
"""

import signal
import sys
from collections.abc import Iterable
from contextlib import suppress

import psutil


def family(process: psutil.Process) -> list[psutil.Process]:
    """A process with all that descend from it."""
    try:
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def kill_all(processes: Iterable[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(psutil.NoSuchProcess):
        watched = psutil.Process(int(sys.argv[1]))
        sys.stdin.buffer.read()
        kill_all(family(watched))


if __name__ == "__main__":
    main()
