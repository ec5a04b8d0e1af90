"""The dock problem drawn as a terminal: each cargo's docks, and the trucks that wait for them."""

from collections.abc import Mapping

from explorer.core.space.point import Point, format_point
from explorer.problems.cargo_terminal import CARGO_TITLES, Docks
from explorer.problems.erlang import Queue

_WIDTH, _ROW = 340, 47
_MOST_TRUCKS = 22
_TRUCK = "M0 1h3V0h8v6H0z"


def terminal_html(settings: Mapping[str, float], x: Point, start: Point) -> str:
    """The terminal under the plan `x`, with its changes from the start."""
    terminal = Docks(**settings).terminal()
    plan, first = terminal.plan(x), terminal.plan(start)
    bay = min(5.0, _WIDTH / max(plan))
    rows = "".join(
        f'<g transform="translate(0 {_ROW * row})">{_cargo(*cargo, bay)}</g>'
        for row, cargo in enumerate(zip(CARGO_TITLES, terminal.queues, plan, first, strict=True))
    )
    return (
        f'<figure class="terminal"><figcaption>Plan {format_point(x)}: trucks truly wait '
        f"<b>{terminal.truth(x):.1f} min</b></figcaption>"
        f'<svg viewBox="0 -2 {_WIDTH} {4 * _ROW - 4}">{rows}</svg>'
        "<small>On average, the filled docks are busy and the trucks below them wait.</small>"
        "</figure>"
    )


def _cargo(name: str, queue: Queue, docks: int, at_first: int, bay: float) -> str:
    wait = queue.delay(docks)
    waiting = queue.arrivals * wait / 60  # Little's law.
    change = f" ({docks - at_first:+})".replace("-", "−") if docks != at_first else ""
    bays = "".join(
        f'<rect class="{"busy" if dock < round(queue.load) else "free"}" '
        f'x="{dock * bay + 0.5:.1f}" y="17" width="{bay * 0.7:.1f}" height="11"/>'
        for dock in range(docks)
    )
    shown = min(round(waiting), _MOST_TRUCKS)
    trucks = "".join(
        f'<path transform="translate({13 * truck} 32)" d="{_TRUCK}"/>' for truck in range(shown)
    )
    if round(waiting) > shown:
        trucks += f'<text x="{13 * shown + 2}" y="39">+{round(waiting) - shown:,}</text>'
    return (
        f'<text y="12">{name}: {docks} docks<tspan>{change}</tspan></text>'
        f'<text x="{_WIDTH}" y="12" text-anchor="end">{wait:.1f} min</text>{bays}{trucks}'
    )
