"""Runs a page's slow work, one job at a time, away from the thread that answers clicks."""

import math
import threading
import time
from collections.abc import Callable
from functools import partial

_SECONDS_BETWEEN_REPORTS = 0.25


class Cancelled(Exception):
    """The job is no longer wanted."""


class Job:
    """What running work sees of the page."""

    def __init__(self, worker: "Worker", on_progress: Callable[[str], None]) -> None:
        self._worker, self._on_progress = worker, on_progress
        self._reported = time.monotonic()
        self.cancelled = False
        self.deadline = math.inf

    def check(self, progress: str) -> None:
        """Call between pieces of work: raises if cancelled, and now and then shows `progress`."""
        if self.cancelled:
            raise Cancelled
        if time.monotonic() > self.deadline:
            raise TimeoutError("it takes too long to replay")
        if time.monotonic() - self._reported > _SECONDS_BETWEEN_REPORTS:
            self._reported = time.monotonic()
            if not self._worker.is_watched():
                raise Cancelled
            self.deliver(partial(self._on_progress, progress))

    def deliver(self, callback: Callable[[], None]) -> None:
        self._worker.on_page(lambda: None if self.cancelled else callback())


class Worker:
    """Until a page sets `post`, as in scripts and tests, jobs run at once in the caller."""

    def __init__(self) -> None:
        self.post: Callable[[Callable[[], None]], None] | None = None
        self.is_watched: Callable[[], bool] = lambda: True
        self._job: Job | None = None
        self._turn = threading.RLock()

    def on_page(self, callback: Callable[[], None]) -> None:
        """Run `callback` where it may change the page. Any thread may call this."""
        if self.post is None:
            callback()
        else:
            self.post(callback)

    def start(
        self,
        work: Callable[[Job], None],
        on_done: Callable[[BaseException | None], None],
        on_progress: Callable[[str], None],
    ) -> None:
        """Replace the current job. A cancelled one never reports back."""
        self.cancel()
        job = self._job = Job(self, on_progress)

        def run() -> None:
            failure = None
            with self._turn:  # A cancelled job may still be inside a simulator call.
                try:
                    if not job.cancelled:
                        work(job)
                except (Exception, SystemExit) as error:  # Users' code may raise anything.
                    failure = error
            job.deliver(partial(on_done, failure))

        if self.post is None:
            run()
        else:
            threading.Thread(target=run, daemon=True, name="explorer-worker").start()

    def cancel(self) -> None:
        if self._job is not None:
            self._job.cancelled = True
