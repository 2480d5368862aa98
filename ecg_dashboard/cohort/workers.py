"""Run one function over many JSON orders, in several processes.

The pools of the standard library cannot say which order killed a process, and theirs outlive a killed parent.
Here a death costs only the order in hand, and a worker ends as soon as its parent's pipe closes.
"""

import importlib
import json
import os
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ecg_dashboard.privacy import protect_process

Order = dict[str, Any]
Answer = dict[str, Any]

# The work is spread over processes, so threads inside each would only compete.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class _Worker:
    def __init__(self, function: Callable[[Order], Answer], answers: "queue.SimpleQueue[_Reply]") -> None:
        paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
        self._process = subprocess.Popen(
            # -P keeps a folder named `core` in the working directory from being imported.
            [sys.executable, "-P", "-m", __name__, function.__module__, function.__name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(paths)},
        )
        threading.Thread(target=self._listen, args=[answers], daemon=True).start()

    def _listen(self, answers: "queue.SimpleQueue[_Reply]") -> None:
        assert self._process.stdout is not None
        with self._process.stdout as lines:
            for line in lines:
                if line.endswith(b"\n"):
                    answers.put((self, json.loads(line)))
        answers.put((self, None))

    def send(self, order: Order) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):  # its listener reports that it died
            self._process.stdin.write(json.dumps(order).encode() + b"\n")
            self._process.stdin.flush()

    def stop(self) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()
        self._process.kill()
        self._process.wait()


_Reply = tuple[_Worker, Answer | None]


def run_orders(
    function: Callable[[Order], Answer], orders: Sequence[Order], count: int
) -> Generator[tuple[int, Answer | None]]:
    """Each order's index and answer as it arrives; None if its process died. Closing stops the workers."""
    answers: queue.SimpleQueue[_Reply] = queue.SimpleQueue()
    waiting = list(reversed(range(len(orders))))
    busy: dict[_Worker, int] = {}

    def employ(worker: _Worker) -> None:
        busy[worker] = waiting.pop()
        worker.send(orders[busy[worker]])

    try:
        while waiting or busy:
            while waiting and len(busy) < count:
                employ(_Worker(function, answers))
            worker, answer = answers.get()
            if worker in busy:
                index = busy.pop(worker)
                if waiting and answer is not None:
                    employ(worker)
                else:
                    worker.stop()
                yield index, answer
    finally:
        for worker in busy:
            worker.stop()


def _serve(module: str, name: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then stops us
    protect_process()
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a library that prints must not garble the answers
    function = getattr(importlib.import_module(module), name)
    orders: queue.SimpleQueue[Order] = queue.SimpleQueue()
    threading.Thread(target=_take_orders, args=[orders], daemon=True).start()
    while True:
        replies.write(json.dumps(function(orders.get())).encode() + b"\n")
        replies.flush()


def _take_orders(orders: "queue.SimpleQueue[Order]") -> None:
    # Not sys.stdin: a thread that holds its lock would abort the interpreter's exit after an error.
    for line in os.fdopen(os.dup(sys.stdin.fileno()), "rb"):
        if line.endswith(b"\n"):
            orders.put(json.loads(line))
    os._exit(0)


if __name__ == "__main__":
    _serve(*sys.argv[1:])
