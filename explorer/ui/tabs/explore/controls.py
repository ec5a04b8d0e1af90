"""What decides the run: the bar over the pictures, and the Settings behind it."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from html import escape
from typing import Any

import param

from explorer.schemes.algorithm import Algorithm
from explorer.ui.kit.html import button, checkbox, field, is_checked, labelled, menu, select
from explorer.ui.kit.words import counted, defined, explained, glossary
from explorer.ui.model.menus import (
    KIND_TITLES,
    OPTIONAL_KINDS,
    Menus,
    adjustable,
    scheme_classes,
    slider_range,
    summary_of,
    title_of,
    users_schemes,
)
from explorer.ui.model.replay import model_of
from explorer.ui.model.setup import LAYERS
from explorer.ui.model.state import ExplorerState
from explorer.ui.pictures.curves import rule_html
from explorer.ui.tabs.view import View

_PROBLEM = "problem"
# The bar's three sliders: whose param each is, and its label under each of its built-in names.
_SLIDERS: dict[str, Mapping[str, str]] = {
    "sampling": {"m": "Points to sample"},
    "sample_size": {**dict.fromkeys(("scale", "growth", "ratio"), "Growth of N"), "n": "Fixed N"},
    _PROBLEM: {
        "noise": "Noise",
        "periods": "Periods simulated",
        "hours": "Hours simulated",
        "duration": "Time simulated",
    },
}
_WITHOUT_SLIDER = {
    "sampling": ("Points to sample", "set by the algorithm"),
    "sample_size": ("Growth of N", "set by the algorithm"),
    _PROBLEM: ("Noise", "set by the model"),
}
_MOST_REPLAYED_OBSERVATIONS = 20_000


def algorithm_meaning(algorithm: Algorithm) -> str:
    """A preset's entry in the glossary, or else the docstring of the user's own scheme."""
    schemes = users_schemes(algorithm).values()
    theirs = " ".join(filter(None, (summary_of(type(scheme)) for scheme in schemes)))
    return theirs or glossary("Presets").get(algorithm.name, "")


def _gloss(name: str) -> str:
    """A preset in two words, such as "adaptive hyperbox"."""
    return glossary("Presets").get(name, "").partition(":")[0].lower()


class Controls(View):
    def __init__(self, state: ExplorerState, menus: Menus) -> None:
        super().__init__(state)
        self._menus = menus

    def html(self) -> str:
        state, menus, is_locked = self.state, self._menus, bool(self.state.view_only)
        problems, key = menus.problems(state.subject), menus.key(state.subject)
        parts = [
            menu("problem", "Problem", problems, key, disabled=is_locked),
            self._algorithms("algorithm", "Algorithm", state.algorithm),
            *map(self._slider, _SLIDERS),
        ]
        if state.rival:
            parts.insert(2, self._algorithms("rival", "Beside it", state.rival.search.algorithm))
        buttons = button("pair", "Side by side", pressed=bool(state.rival), enabled=not is_locked)
        buttons += button("settings", "Settings", pressed=state.settings_open)
        for act, kept, key in (
            ("undo", state.history.earlier, "Z"),
            ("redo", state.history.later, "Y"),
        ):
            title = None
            if kept:
                run = kept[-1].run
                title = f"Bring back {run.search.algorithm.name} on {run.problem.name}"
                title += f", {counted(run.ready, 'step')}"
            look: dict[str, Any] = {
                "aria_label": act.title(),
                "title": title,
                "data_key": f"Ctrl+{key}",
            }
            buttons += button(
                act, "↶" if act == "undo" else "↷", "history", enabled=bool(kept), **look
            )
        return (
            f'<div class="toolbar card">{"".join(parts)}<div class="buttons">{buttons}</div></div>'
        )

    def settings_html(self) -> str:
        state, is_locked = self.state, bool(self.state.view_only)
        theirs = users_schemes(state.algorithm)
        seed = field("seed", "text", state.search.seed, aria_label="Seed", disabled=is_locked)
        parts = [
            *map(self._scheme, dict.fromkeys([*theirs, *KIND_TITLES])),
            "<h3>Random numbers</h3>",
            labelled(explained("Seed"), seed),
            checkbox(
                "crn", explained("Common random numbers"), state.search.crn, disabled=is_locked
            ),
        ]
        if model := self._owner(_PROBLEM):
            parts.append("<h3>The problem</h3>")
            parts += [self._control(_PROBLEM, name) for name in model.setting_names()]
        parts.append("<h3>Layers</h3>")
        parts += [checkbox(f"layer.{key}", LAYERS[key], key in state.layers) for key in LAYERS]
        return f'<div class="settings">{"".join(parts)}</div>'

    def _algorithms(self, name: str, label: str, chosen: Algorithm) -> str:
        titles = {
            key: key + f" ({_gloss(key)})" * bool(_gloss(key) and key != chosen.name)
            for key in self._menus.algorithms(chosen)
        }
        look = {"aria_label": label, "disabled": bool(self.state.view_only)}
        gloss = _gloss(chosen.name)
        title = defined(label + f": {gloss}" * bool(gloss), algorithm_meaning(chosen))
        return labelled(title, select(name, titles, chosen.name, **look), "algorithm")

    def _slider(self, kind: str) -> str:
        owner, labels = self._owner(kind), _SLIDERS[kind]
        names = adjustable(owner, self.state.problem.region) if owner else []
        if kind != _PROBLEM and owner.key().startswith("custom:"):  # Its first number.
            labels = {name: "" for name in names if isinstance(owner.param[name], param.Number)}
        if name := next((name for name in labels if name in names), None):
            return self._control(kind, name, labels[name])
        label, reason = _WITHOUT_SLIDER[kind]
        return labelled(label, f"<em>{reason}</em>", "slider")

    def _scheme(self, kind: str) -> str:
        state, scheme = self.state, self._owner(kind)
        titles = {"": "None"} if kind in OPTIONAL_KINDS else {}
        for cls in scheme_classes(kind, [*self._menus.users_algorithms, state.algorithm]):
            titles[cls.key()] = title_of(cls) + " (yours)" * (title_of(cls) in titles.values())
        look = {"aria_label": KIND_TITLES[kind], "disabled": bool(state.view_only)}
        parts = [f"<h3>{KIND_TITLES[kind]}</h3>"]
        parts.append(select(f"scheme.{kind}", titles, scheme.key() if scheme else "", **look))
        if scheme:
            summary = explained(summary_of(type(scheme)))
            summary = re.sub(r"\^(?:\(([^()<>]*)\)|(\d+(?:\.\d+)?))", r"<sup>\1\2</sup>", summary)
            parts.append(f"<small>{summary}</small>")
            if kind == "sample_size":
                parts.append(rule_html(scheme, state.current.k if state.current else 1))
            parts += [
                self._control(kind, name) for name in adjustable(scheme, state.problem.region)
            ]
        return "".join(parts)

    def _control(self, kind: str, name: str, label: str = "") -> str:
        """A control for a param, whoever wrote it. Its doc explains it."""
        owner = self._owner(kind)
        parameter, value, act = owner.param[name], getattr(owner, name), f"set.{kind}.{name}"
        if not label:  # param capitalises a name, which would turn m into M.
            is_automatic = parameter.label == name.replace("_", " ").capitalize()
            label = name.replace("_", " ") if is_automatic else parameter.label
        title = defined(label, glossary("Sliders").get(label.lower(), parameter.doc or ""))
        look = {"aria_label": label, "disabled": bool(self.state.view_only)}
        if isinstance(parameter, param.Boolean):
            return checkbox(act, title, value, **look)
        if isinstance(parameter, param.Selector):
            options = parameter.get_range()
            chosen = next((key for key in options if options[key] == value), None)
            return labelled(title, select(act, {key: key for key in options}, chosen, **look))
        if isinstance(parameter, param.String) or value is None or not math.isfinite(value):
            return labelled(title, field(act, "text", value, placeholder="not set", **look))
        low, high, step = slider_range(parameter, value)
        slider = field(act, "range", value, min=low, max=high, step=step, **look)
        return labelled(f"{title} <output>{escape(f'{value:g}')}</output>", slider, "slider")

    def _owner(self, kind: str) -> Any:
        """The scheme of this kind, or the built-in problem's model; None if there is none."""
        state = self.state
        return model_of(state.setup()) if kind == _PROBLEM else getattr(state.algorithm, kind)

    def on_problem(self, key: str) -> None:
        if key in self._menus.problems(self.state.subject):
            view: dict[str, Any] = {"axes": None, "zoom": "auto", "limit": None}
            self.state.restart(problem=self._menus.problem(key), settings={}, start=None, **view)

    def on_algorithm(self, name: str) -> None:
        if algorithm := self._menus.algorithm(name):
            self.state.choose(algorithm)

    def on_pair(self) -> None:
        other = "compass" if self.state.algorithm.name == "revised-compass" else "revised-compass"
        self.state.set_rival(None if self.state.rival else other)

    def on_rival(self, name: str) -> None:
        if algorithm := self._menus.algorithm(name):
            self.state.set_rival(algorithm)

    def on_settings(self) -> None:
        self.state.settings_open = not self.state.settings_open

    def on_undo(self) -> None:
        self.state.undo()

    def on_redo(self) -> None:
        self.state.redo()

    def on_seed(self, text: str) -> None:
        if not re.fullmatch(r"\s*[0-9]{1,38}\s*", text):
            raise ValueError(f"The seed must be a whole number from 0 up, not {text[:20]!r}.")
        self.state.restart(seed=int(text))

    def on_crn(self, is_on: str) -> None:
        self.state.restart(crn=is_checked(is_on))

    def on_layer(self, names: str, is_on: str) -> None:
        layers, changed = self.state.layers, set(names.split("+"))
        self.state.layers = layers | changed if is_checked(is_on) else layers - changed

    def on_scheme(self, kind: str, key: str) -> None:
        state = self.state
        offered = (getattr(one, kind) for one in self._menus.users_algorithms[::-1])
        scheme = next((one for one in offered if one and one.key() == key), None)
        if scheme is None or (state.file.path and not key.startswith("custom:")):
            classes = scheme_classes(kind, [state.algorithm])
            scheme = next((cls() for cls in classes if cls.key() == key), None)
        if scheme or (kind in OPTIONAL_KINDS and not key):
            state.use(state.algorithm.copy(**{kind: scheme}))

    def on_set(self, kind: str, name: str, text: str) -> None:
        state, value = self.state, _value(self._owner(kind).param[name], text)
        if kind != _PROBLEM:
            changed = state.algorithm.copy()
            setattr(getattr(changed, kind), name, value)
            state.use(changed)
            return
        setup = state.setup()
        changes: dict[str, Any] = {"settings": {**setup.settings, name: value}}
        if name not in _SLIDERS[_PROBLEM]:  # It may move the walls.
            changes |= {"start": None, "axes": None}
        elif state.run.total(state.cursor) <= _MOST_REPLAYED_OBSERVATIONS:  # To see the effect.
            changes |= {key: getattr(setup, key) for key in ("algorithm", "changes", "pending")}
            changes |= {"steps": state.cursor, "phase": state.phase, "window": state.window}
        state.restart(**changes)


def _value(parameter: Any, text: str) -> Any:
    if isinstance(parameter, param.Boolean):
        return is_checked(text)
    if isinstance(parameter, param.String):
        return text
    if isinstance(parameter, param.Selector):
        return parameter.get_range().get(text, text)
    if not text.strip() and parameter.allow_None:
        return None
    is_whole = isinstance(parameter, param.Integer)
    with suppress(ValueError, OverflowError):
        if math.isfinite(value := int(text) if is_whole else float(text)):
            return value
    wanted = "a whole number" if is_whole else "a number"
    raise ValueError(f"{parameter.name} must be {wanted}, not {text[:20]!r}.")
