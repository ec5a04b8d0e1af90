"""A user's code that never ends holds up neither its page nor the server."""

import threading
from queue import SimpleQueue

import pytest

from explorer.ui.model import threads
from explorer.ui.model.setup import Setup
from explorer.ui.model.threads import Host, PageThread, Worker
from tests.ui.cases import Jitter
from tests.ui.visitor import PATIENCE, Visitor


@pytest.fixture
def spin():
    """An endless loop, which lists the threads that enter it and ends with the test."""
    entered, is_over = SimpleQueue(), []

    def loop():
        entered.put(threading.current_thread())
        while not is_over:
            pass

    loop.entered = entered
    yield loop
    is_over.append(True)


def test_pause_interrupts_a_stuck_scheme_and_the_run_goes_on(spin):
    class Stuck(Jitter):
        def sample(self, state):
            return spin() if state.k == 2 else super().sample(state)

    visitor = Visitor(Setup(algorithm=Stuck(), steps=1)).in_background().does("step")
    thread, state = spin.entered.get(timeout=PATIENCE), visitor.state
    visitor.waits_until(lambda: "Pause" in visitor.words).does("play")
    thread.join(PATIENCE)
    assert not thread.is_alive() and (state.cursor, state.busy, state.message) == (1, False, "")
    state.use("compass")
    visitor.does("step").waits_until(lambda: not state.busy)
    assert (state.cursor, state.message) == (2, "")


def test_a_stuck_belief_is_given_up_and_the_page_goes_on(spin, monkeypatch):
    class Stuck(Jitter):
        def belief(self, state, points):
            spin()

    visitor, drawn = (
        Visitor(Setup(algorithm=Stuck(), steps=1, layers=frozenset())),
        threading.Event(),
    )
    monkeypatch.setattr(threads, "MOST_SECONDS_ON_PAGE", 0.2)
    thread = PageThread()
    for task in lambda: visitor.page.act("layer.mean:true"), drawn.set:
        thread.post(task)
    thread.close()
    assert drawn.wait(PATIENCE)
    fault = visitor.sees.one("fault").words
    assert "TooSlow" in fault and "Stuck.belief" in fault and "no answer in 0.2 seconds" in fault
    assert visitor.sees.one("map").all("m-best") and visitor.state.cursor == 1


def test_a_replaced_job_never_reports_back():
    host, mailbox, reports = Host(), SimpleQueue(), []
    host.post, worker = mailbox.put, Worker(host)
    worker.start(lambda job: None, lambda failure: reports.append("first"))
    worker._thread.join(PATIENCE)
    worker.start(lambda job: 1 / 0, lambda failure: reports.append(type(failure)))
    while not reports:
        mailbox.get(timeout=PATIENCE)()
    assert reports == [ZeroDivisionError]
