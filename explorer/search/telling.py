"""Check the results that a caller hands to `Search.tell`."""

from collections.abc import Iterable, Mapping
from typing import Any

from explorer.core.space.outputs import Failure, Outcome
from explorer.search.arguments import read_replication
from explorer.search.evaluation.errors import name_call
from explorer.search.evaluation.returns import UnusableReturn, read_return
from explorer.search.evaluation.streams import Request
from explorer.search.ledger import Ledger


def read_results(ledger: Ledger, results: Any) -> dict[Request, Outcome]:
    """The outcomes by request, if the run is waiting for every one of them."""
    accepted: dict[Request, Outcome] = {}
    for key, value in _pairs(results):
        request = _request(ledger, key)
        x, replication = request.point, request.replication
        is_asked = ledger.plan and replication in ledger.plan.replications.get(x, ())
        is_in_a_step = not is_asked and replication in ledger.loop.archive.held(x)
        if is_in_a_step or (x, replication) in ledger.told or request in accepted:
            raise ValueError(f"repeated result: {name_call(request)} has already been told")
        if not (is_asked or (ledger.notes.has_older_jobs and x in ledger.loop.region)):
            raise ValueError(f"unknown request: the search has not asked for {name_call(request)}")
        if isinstance(value, Exception):
            accepted[request] = Failure(f"{type(value).__name__}: {value}")
            continue
        try:
            accepted[request] = read_return(value, ledger.problem)
        except UnusableReturn as error:
            hint = "" if error.is_misstated else ". To report a failed call, tell an exception"
            raise ValueError(f"the result for {name_call(request)} is {error}{hint}") from None
    return accepted


def _pairs(results: Any) -> list[Any]:
    if isinstance(results, Mapping):
        return list(results.items())
    pairs = list(results) if isinstance(results, Iterable) else [results]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise TypeError(
            "tell needs each value with its request: tell(request, value), "
            "tell({request: value, ...}) or tell(zip(requests, values))"
        )
    return pairs


def _request(ledger: Ledger, key: Any) -> Request:
    if isinstance(key, Request):
        x, replication = key.x, key.replication
    elif isinstance(key, tuple | list) and len(key) == 2 and hasattr(key[0], "__len__"):
        x, replication = key
    else:
        raise TypeError(f"unknown request {key!r}: give one from ask(), or (x, replication)")
    point = ledger.loop.region.locate(x)
    request = ledger.request(point, read_replication(replication, "a replication"))
    if isinstance(key, Request) and key != request:
        raise ValueError(f"unknown request: {name_call(key)} was asked by another search")
    return request
