"""Runs a command, and writes its wall time and peak memory to a file: stopwatch.py FILE COMMAND...

It is a small process of its own because a child's peak memory starts from its parent's.
"""

import os
import signal
import sys
import time


def main(report: str, *command: str) -> int:
    start = time.perf_counter()
    try:
        child = os.posix_spawnp(command[0], command, os.environ)
    except OSError as error:
        print(f"cannot run {command[0]}: {error.strerror}", file=sys.stderr)
        return 1
    signal.signal(signal.SIGTERM, lambda *_: os.kill(child, signal.SIGKILL))
    _, status, usage = os.wait4(child, 0)
    seconds = time.perf_counter() - start
    with open(report, "w", encoding="ascii") as file:
        print(seconds, 1024 * usage.ru_maxrss, file=file)
    if os.WIFSIGNALED(status):
        print(f"it died of signal {os.WTERMSIG(status)}", file=sys.stderr)
        return 1
    return os.WEXITSTATUS(status)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
