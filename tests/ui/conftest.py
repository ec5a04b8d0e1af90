import pytest

from explorer.ui.model import threads
from tests.ui.visitor import no_fault_logged


@pytest.fixture(autouse=True)
def _every_picture_is_drawn():
    with no_fault_logged():
        yield


@pytest.fixture(autouse=True)
def _quick_supervisors(monkeypatch):
    monkeypatch.setattr(threads, "_SECONDS_BETWEEN_REPORTS", 0.02)
    monkeypatch.setattr(threads, "_SECONDS_TO_END", 0.2)
