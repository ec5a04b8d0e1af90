"""Every thread that the dashboard starts, and how one that is stuck in a user's code is ended."""

import ctypes
import logging
import math
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from queue import SimpleQueue
from types import FrameType

from explorer.experiments.replicate import Cancelled
from explorer.search import proposals
from explorer.search.sources import running
from explorer.search.sources.places import CodeLine, users_line

Task = Callable[[], None]

_SECONDS_BETWEEN_REPORTS = 0.25
_SECONDS_TO_END = 1.0  # For a cancelled job, before it is interrupted.
MOST_SECONDS_ON_PAGE = 10.0

_log = logging.getLogger(__name__)


class TooSlow(Exception):
    def __str__(self) -> str:
        return f"it gave no answer in {MOST_SECONDS_ON_PAGE:g} seconds"


def launch(task: Task, name: str) -> threading.Thread:
    thread = threading.Thread(target=task, daemon=True, name=f"explorer-{name}")
    thread.start()
    return thread


class Job:
    """What running work knows of the page. It also serves `compare` as its `cancel` event."""

    def __init__(self) -> None:
        self.cancelled = False
        self.doing = "Working"
        # In the thread's own processor time, so that a crowded server fails no honest job.
        self.deadline = math.inf

    def is_set(self) -> bool:
        return self.cancelled

    def check(self, doing: str) -> None:
        """Call between pieces of work, saying what comes next. Raises if the job should end."""
        if self.cancelled:
            raise Cancelled
        if self.deadline < math.inf and time.thread_time() > self.deadline:
            raise TimeoutError("it takes too long to replay")
        self.doing = doing

    @contextmanager
    def taking_turn(self, lock: threading.Lock, waiting: str) -> Iterator[None]:
        """Hold a lock that all visitors share. The wait for it can be cancelled."""
        while not lock.acquire(timeout=0.1):
            self.check(waiting)
        try:
            yield
        finally:
            lock.release()


class Host:
    """The place where a page is shown.

    Attributes:
        post: Runs a task where it may change the page; any thread may call it. Scripts and tests
            have none, and there all work is done at once in the caller.
        is_watched: Whether anyone still has the page open.
        download: Hands the visitor a file, by its name and text.
    """

    def __init__(self) -> None:
        self.post: Callable[[Task], object] | None = None
        self.is_watched: Callable[[], bool] = lambda: True
        self.download: Callable[[str, str], None] = lambda name, text: None

    def on_page(self, task: Task) -> None:
        if self.post is None:
            task()
        else:
            self.post(task)


class Worker:
    """Does slow work in the background, one job at a time."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._job: Job | None = None
        self._thread: threading.Thread | None = None
        self._turn = threading.RLock()

    def start(
        self,
        work: Callable[[Job], None],
        on_done: Callable[[BaseException | None], None],
        on_progress: Callable[[str], None] = lambda doing: None,
    ) -> None:
        """Replace the current job, which then never reports back. Callbacks run on the page."""
        self.cancel()
        host, job = self._host, Job()
        self._job, finished = job, threading.Event()

        def run() -> None:
            failure = None
            try:
                with self._turn:  # A cancelled job may still be inside a simulator call.
                    job.check(job.doing)
                    work(job)
            except (Exception, SystemExit, Cancelled) as error:  # Users' code may raise anything.
                failure = error
            finished.set()
            host.on_page(lambda: on_done(failure) if job is self._job else None)

        def report() -> None:
            if job is self._job and not finished.is_set():
                on_progress(job.doing)

        def supervise(thread: threading.Thread) -> None:
            overdue = 0.0
            while not finished.wait(_SECONDS_BETWEEN_REPORTS):
                is_abandoned = not host.is_watched()
                job.cancelled |= is_abandoned
                if not job.cancelled:
                    host.on_page(report)
                elif (overdue := overdue + _SECONDS_BETWEEN_REPORTS) > _SECONDS_TO_END:
                    _interrupt(thread, Cancelled, anywhere=is_abandoned)

        if host.post is None:
            run()
        else:
            thread = self._thread = launch(run, "worker")
            launch(lambda: supervise(thread), "supervisor")

    def stop(self) -> None:
        """Ask the job to end. It still reports what it has."""
        if self._job is not None:
            self._job.cancelled = True

    def cancel(self) -> None:
        """End the job, and hear no more of it."""
        self.stop()
        self._job = None

    def line(self) -> CodeLine | None:
        """The line of a user's code that the job is at."""
        return users_line(_stack(self._thread)) if self._thread else None


class PageThread:
    """Runs one served page's tasks in order.

    Drawing calls a user's `belief`, `size` and `truth`. On the server's own thread, one of them
    that is slow or stuck would stop every visitor's page.
    """

    def __init__(self) -> None:
        self._tasks: SimpleQueue[Task | None] = SimpleQueue()
        self._deadline = math.inf
        self._closed = threading.Event()
        self._thread = launch(self._run, "page")
        launch(self._supervise, "supervisor")

    def post(self, task: Task) -> None:
        self._tasks.put(task)

    def close(self) -> None:
        self._tasks.put(None)

    def _run(self) -> None:
        while task := self._tasks.get():
            self._deadline = time.monotonic() + MOST_SECONDS_ON_PAGE
            try:
                task()
            except Exception:
                _log.exception("a page could not answer")
            self._deadline = math.inf
        self._closed.set()

    def _supervise(self) -> None:
        while not self._closed.wait(MOST_SECONDS_ON_PAGE / 10):
            if time.monotonic() > self._deadline and _interrupt(self._thread, TooSlow, True):
                self._deadline = time.monotonic() + MOST_SECONDS_ON_PAGE


def _stack(thread: threading.Thread) -> list[tuple[FrameType, int]]:
    """Its frames and their lines, outermost first."""
    frame = sys._current_frames().get(thread.ident or 0)
    return [*traceback.walk_stack(frame)][::-1] if frame and thread.is_alive() else []


def _interrupt(thread: threading.Thread, error: type[BaseException], anywhere: bool) -> bool:
    """Raise `error` in the thread if it is planning an iteration or running a file.

    Neither changes a run. With `anywhere`, any code of a user's will do, a simulator's too.
    """
    stack, harmless = _stack(thread), (vars(proposals), vars(running))
    is_harmless = any(frame.f_globals is names for frame, _ in stack for names in harmless)
    if not (is_harmless or (anywhere and users_line(stack))):
        return False
    identity = ctypes.c_ulong(thread.ident or 0)
    return bool(ctypes.pythonapi.PyThreadState_SetAsyncExc(identity, ctypes.py_object(error)))
