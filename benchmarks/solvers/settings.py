"""Settings from few calls to many variables. A problem's name is family-variables/calls."""

from typing import NamedTuple


class Setting(NamedTuple):
    developed: tuple[str, ...]
    held_out: tuple[str, ...]
    runs: dict[str, int]  # on each problem, by solver; slow peers get few


def _sized(size: str, families: str) -> tuple[str, ...]:
    return tuple(f"{family}-{size}" for family in families.split())


def _every_family(size: str, runs: dict[str, int]) -> Setting:
    return Setting(
        _sized(size, "separate chain oblique stiff bend crease terraces lopsided")
        + _sized(size, "dunes craters capacity newsvendor"),
        _sized(size, "facets blocks whirl moguls spares stations"),
        runs,
    )


def _operations(calls: int, developed: str, held_out: str, runs: dict[str, int]) -> Setting:
    developed_names, held_out_names = (
        tuple(f"{stem}/{calls}" for stem in stems.split()) for stems in (developed, held_out)
    )
    return Setting(developed_names, held_out_names, runs)


_SIX = (
    "shelves-8 echelons-5 reorder-6 backlog-10 shifts-7 fares-4",
    "clinic-6 kits-8 depot-5 fleet-10 overhauls-4 tanks-7",
)

SETTINGS = {
    "5/100": _every_family(
        "5/100", {"auto": 5, "lqcma": 10, "cmawm": 10, "tpe": 5, "bads": 5, "gp": 1}
    ),
    "5/2000": _every_family("5/2000", {"auto": 5, "cmawm": 10, "lqcma": 3}),
    "40/10000": _every_family("40/10000", {"auto": 2, "cmawm": 3}),
    # From 10 to 50 calls a variable.
    "lean": Setting(
        (
            *("bend-10/200", "separate-20/200", "oblique-20/1000"),
            *("newsvendor-30/600", "chain-50/1000", "separate-100/3000"),
        ),
        ("whirl-10/300", "stations-20/200", "facets-20/1000", "spares-50/1500", "blocks-100/5000"),
        {"auto": 3, "cmawm": 5, "lqcma": 3},
    ),
    "operations/100": _operations(
        100,
        "shelves-4 echelons-4 backlog-6",
        "clinic-4 kits-4 fleet-6",
        {"auto": 10, "cmawm": 40, "lqcma": 10},
    ),
    "operations/200": _operations(
        200, *_SIX, {"auto": 10, "cmawm": 40, "lqcma": 5, "tpe": 3, "bads": 3}
    ),
    "operations/1500": _operations(1500, *_SIX, {"auto": 4, "cmawm": 20, "lqcma": 2, "tpe": 2}),
    "operations/3000": _operations(
        3000,
        "echelons-8 reorder-10 fares-7",
        "kits-10 depot-8 overhauls-7",
        {"auto": 3, "cmawm": 10, "lqcma": 1},
    ),
    "12/400": _every_family("12/400", {"auto": 2, "cmawm": 10, "lqcma": 2}),
    "choices": Setting(
        (
            *("switches-14/300", "switches-40/1500", "tied_switches-24/1000", "bits-20/500"),
            *("modes-10/500", "tied_modes-20/1500", "machines-12/1000"),
        ),
        (
            "sites-20/1000",
            "features-36/1500",
            "suppliers-10/400",
            "carriers-16/1000",
            "ranges-12/600",
        ),
        {"auto": 2, "cmawm": 5, "tpe": 1},
    ),
    "sequences": Setting(
        ("jobs-10/1000", "jobs_placed-10/1000", "changeovers-8/500", "changeovers_placed-8/500"),
        ("promises-10/1000", "promises_placed-10/1000", "gates-8/500", "gates_placed-8/500"),
        {"auto": 2},
    ),
    "rota": Setting(("rota-24/3000",), (), {"auto": 20, "cmawm": 5}),
    "crags": Setting(("crags-3/2000", "crags-5/2000"), (), {"auto": 10, "cmawm": 10}),
}
