"""The page's controls, as HTML.

Using a control sends one message to the server. A button's `act` is the whole message, such as
"open.noise.2". A menu, slider or field sends its name, a colon and its value. `Page.act` then calls
the method `on_open("noise", "2")` of a view that is on show. A disabled control has no message.
"""

from collections.abc import Mapping
from html import escape
from typing import Any

REUSED = "<!--reused-->"


def tag(name: str, inner: str = "", **attributes: Any) -> str:
    """An element around trusted HTML. Attributes are escaped, and left out if None or False."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{"" if value is True else escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None and value is not False
    )
    return f"<{name}{written}>" + ("" if name == "input" else f"{inner}</{name}>")


def reused(html: str) -> str:
    """Marks a large part that seldom changes, so that it is not sent again with each frame."""
    return f"{REUSED}{html}{REUSED}"


def button(
    act: str,
    label: str,
    kind: str | None = None,
    *,
    pressed: bool | None = None,
    enabled: bool = True,
    **attributes: Any,
) -> str:
    """`label` is trusted HTML, and `kind` a class. With `data_key`, those keys press it."""
    use = {"data_act": act} if enabled else {"disabled": True}
    state = None if pressed is None else str(pressed).lower()
    return tag("button", label, type="button", class_=kind, aria_pressed=state, **use, **attributes)


def ticker(act: str, moves_a_second: float) -> str:
    """The browser sends `act` once, after it has painted. So playing builds no backlog."""
    return button(act, "", hidden=True, data_tick=round(1000 / moves_a_second))


def select(name: str, options: Mapping[Any, str], value: Any, **attributes: Any) -> str:
    """`options` gives the plain text of each value."""
    entries = "".join(
        tag("option", escape(text), value=str(key), selected=key == value)
        for key, text in options.items()
    )
    return tag("select", entries, **_sending(name, attributes))


def field(name: str, kind: str, value: Any = None, **attributes: Any) -> str:
    """An <input> of this type."""
    return tag("input", type=kind, value=value, **_sending(name, attributes))


def checkbox(name: str, label: str, checked: bool, **attributes: Any) -> str:
    box = field(name, "checkbox", checked=bool(checked), **attributes)
    return f'<label class="check">{box}<span>{label}</span></label>'


def is_checked(value: str) -> bool:
    """Reads what a checkbox sent."""
    if value not in ("true", "false"):
        raise ValueError(f"A box is ticked or not, and cannot be {value[:20]!r}.")
    return value == "true"


def labelled(label: str, control: str, kind: str = "") -> str:
    """A control under its label, which is trusted HTML."""
    return f'<div class="field {kind}"><span>{label}</span>{control}</div>'


def menu(name: str, label: str, options: Mapping[Any, str], value: Any, **attributes: Any) -> str:
    return labelled(escape(label), select(name, options, value, aria_label=label, **attributes))


def _sending(name: str, attributes: dict[str, Any]) -> dict[str, Any]:
    return attributes if attributes.get("disabled") else {"data_input": name, **attributes}
