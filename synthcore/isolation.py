"""Running functions in a child process.

Praat holds Python's lock while it works, and a corrupt file can crash it. In a child it can do neither to
us. The child starts from this module, not from the user's script, which therefore needs no `__main__` guard.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import GeneratorType
from typing import IO, Any, Self, TypeVar

from synthcore.model.errors import SynthError

T = TypeVar("T")


_MEMORY_LIMIT_BYTES = 6 * 2**30
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")
"""A child leaves the other cores to the window, to playback and to other children."""
_EMPTY_PACKAGE = "sys.modules['synthcore'] = util.module_from_spec(util.find_spec('synthcore'))"
"""A worker starts sooner without the package's public names, which would import every module."""

_lifeline: int | None = None
"""In a child, this is a pipe that it and its workers hold open, so that the parent sees when all are gone."""


def limit_memory() -> None:
    """In a child process, keep a damaged count in a file from making its reader take all the memory."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(
            resource.RLIMIT_AS, (_MEMORY_LIMIT_BYTES, resource.getrlimit(resource.RLIMIT_AS)[1])
        )


class Cancelled(Exception):
    """`Child.cancel` was called."""


class ChildDied(SynthError):
    """The child process ended in the middle of a job."""


class Child:
    """A child process that starts at its first job and runs one at a time. After a crash it starts again.

    A worker is a child that writes files. It ends the moment its parent does, even in the middle of a job,
    and leaves Ctrl+C to its parent. Closing a child also waits for the workers that the child started.
    """

    def __init__(self, *, is_worker: bool = False) -> None:
        self._is_worker = is_worker
        self._process: subprocess.Popen[bytes] | None = None
        self._cancelled = False
        self._lock, self._closing = threading.Lock(), threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def call(self, function: Callable[..., T], *arguments: object) -> T:
        """Return the result of a function run in the child, or raise what it raises there.

        The function must be importable by name.
        """
        result: T
        (result,) = self._run_job(function, arguments)
        return result

    def stream(self, generator: Callable[..., Iterator[T]], *arguments: object) -> Iterator[T]:
        """Yield the values of a generator function that runs in the child."""
        return self._run_job(generator, arguments)

    def cancel(self) -> None:
        """Make the job under way, and every later one, raise `Cancelled`. Any thread may call this."""
        with self._lock:
            self._cancelled = True
            if self._process:
                self._process.kill()

    def close(self) -> None:
        """End the process, and wait for that even if another thread ends it. A later job starts another."""
        with self._closing:
            with self._lock:
                process, self._process = self._process, None
            if process:
                process.kill()
                with suppress(OSError), process:  # Leaving it closes the pipes, and waits.
                    if process.stderr:
                        process.stderr.read()  # This is the lifeline.

    def _run_job(self, function: object, arguments: tuple[object, ...]) -> Iterator[Any]:
        process, finished = self._ensure_process(), False
        assert process.stdin
        assert process.stdout
        try:
            while True:
                try:
                    if function:
                        pickle.dump(pickle.dumps((function, arguments)), process.stdin)
                        process.stdin.flush()
                        function = None
                    kind, value = pickle.load(process.stdout)
                except (EOFError, OSError, pickle.UnpicklingError):
                    died = ChildDied("a background process ended unexpectedly, perhaps for lack of memory")
                    raise Cancelled if self._cancelled else died from None
                finished = kind != "value"
                if kind == "error":
                    raise value
                if finished:
                    return
                yield value
        finally:
            if not finished:
                self.close()

    def _ensure_process(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._cancelled:
                raise Cancelled
            self._process = self._process or _spawn(self._is_worker)
            return self._process


def _spawn(is_worker: bool) -> subprocess.Popen[bytes]:
    root = str(Path(__file__).resolve().parents[1])
    script = [
        "import os, signal, sys",
        "from importlib import util",
        *["signal.signal(signal.SIGINT, signal.SIG_IGN)"] * is_worker,
        # The pipes make way for the null device before any library loads. Praat prints to standard output,
        # and on Windows a library hangs as it loads while a thread reads standard input.
        "pipes, null = [os.dup(number) for number in range(3)], os.open(os.devnull, os.O_RDWR)",
        "for number in range(3): os.dup2(null, number)",
        f"sys.path.insert(0, {root!a})",
        *[_EMPTY_PACKAGE] * is_worker,
        "from synthcore.isolation import serve",
        f"serve(*pipes, is_worker={is_worker})",
    ]
    return subprocess.Popen(
        # -P keeps a user's own numpy.py in the working folder from being imported.
        [sys.executable, "-P", "-c", "\n".join(script)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=_lifeline if is_worker and _lifeline else subprocess.PIPE,
        env=os.environ | _ONE_THREAD,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def serve(jobs_pipe: int, replies_pipe: int, lifeline: int, *, is_worker: bool) -> None:
    """Run jobs in the child process until the parent closes the pipe."""
    global _lifeline
    _lifeline, jobs, replies = lifeline, os.fdopen(jobs_pipe, "rb"), os.fdopen(replies_pipe, "wb")
    next_job = _read_in_background(jobs) if is_worker else lambda: pickle.load(jobs)

    def reply(kind: str, value: object = None) -> None:
        replies.write(pickle.dumps((kind, value)))
        replies.flush()

    while True:
        function, arguments = pickle.loads(next_job())
        try:
            result = function(*arguments)
            for value in result if isinstance(result, GeneratorType) else [result]:
                reply("value", value)
            reply("end")
        except Exception as error:
            note_traceback(error)
            reply("error", error)


def note_traceback(error: Exception) -> None:
    """Keep the traceback of an unexpected error as a note, since it does not cross to the parent."""
    if not isinstance(error, SynthError):
        error.add_note(f"In the child process:\n{''.join(traceback.format_exception(error))}")


def _read_in_background(pipe: IO[bytes]) -> Callable[[], bytes]:
    """Return a function that waits for the next job. The process ends as soon as the parent's end closes."""
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def read() -> None:
        try:
            while True:
                jobs.put(pickle.load(pipe))
        finally:
            os._exit(0)

    threading.Thread(target=read, daemon=True).start()
    return jobs.get
