"""A solver process. It talks in pickles over its standard streams, and ends when its parent does.

It is started as a module and not through `multiprocessing`, whose children run the parent's script again.

In:   (number, problem, method, starts, time limit) to solve, or a bare number to cancel that solve.
Out:  ("ready", None), then for each solve any ("progress", outcome) and one ("done", outcome).
"""

import os
import pickle
import queue
import signal
import sys
import threading
import time
from typing import Any

_REPORT_EVERY = 0.1


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, whose exit ends this process.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Stray prints must not reach the parent's pipe.
    jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
    cancelled = [-1]

    def listen() -> None:
        try:
            while True:
                message = pickle.load(sys.stdin.buffer)
                if isinstance(message, int):
                    cancelled[0] = message
                else:
                    jobs.put(message)
        finally:
            os._exit(0)

    def reply(kind: str, content: Any) -> None:
        try:
            pickle.dump((kind, content), replies)
            replies.flush()
        except OSError:
            os._exit(0)

    # On Windows, loading a library blocks while another thread waits on standard input, so load them first.
    from freshhub.solver.run import load_kernels, run

    threading.Thread(target=listen, daemon=True).start()
    load_kernels()
    reply("ready", None)

    def solve(number: int, problem: Any, method: Any, starts: Any, time_limit: float | None) -> None:
        reported: list[Any] = [time.monotonic(), None]

        def report(outcome: Any) -> None:
            if outcome.hub_of != reported[1] or time.monotonic() > reported[0] + _REPORT_EVERY:
                reported[:] = time.monotonic(), outcome.hub_of
                reply("progress", outcome)

        def is_cancelled() -> bool:
            return cancelled[0] == number

        reply(
            "done",
            run(problem, method=method, time_limit=time_limit, starts=starts, report=report, cancelled=is_cancelled),
        )

    while True:
        solve(*jobs.get())


if __name__ == "__main__":
    main()
