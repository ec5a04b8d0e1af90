"""A seeded random walk over everything that a visitor can do, with checks after each move.

test_walk.py takes a short one, and `python -m benchmarks.walk` long ones.
"""

import io
import random
from itertools import zip_longest
from pathlib import Path

import numpy as np
from PIL import Image

SCREENS = {
    "laptop": {"viewport": {"width": 1366, "height": 768}},
    "projector": {"viewport": {"width": 1024, "height": 768}},
    "phone": {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True},
}
_INSPECT = Path(__file__).with_name("inspect.js").read_text().replace("export ", "")
_PATIENCE = 60_000

_IS_SETTLED = """root => {
    const {address} = root.firstElementChild?.dataset ?? {}
    const isBusy = root.querySelector("[data-tick], progress, .waiting, [data-act=stop]")
        || root.querySelector(".notice")?.textContent.startsWith("Drawing the file")
    const figures = [...root.querySelectorAll("[data-figure]")]
    return address && !isBusy && location.search === new URL(`?${address}`, location).search
        && !root.getAnimations({subtree: true}).length
        && figures.every((figure) => figure.firstElementChild)
        && Bokeh.documents.every((document) => document.is_idle)
}"""
# The controls that can be used, each as its index among `_CONTROLS` and the start of its message.
_CONTROLS = "button[data-act], :is(button, select, input, .plot)[data-input], summary, textarea"
_USABLE = """controls => controls.map((control, index) => [index, control])
    .filter(([, control]) => control.checkVisibility())
    .map(([index, {dataset, localName}]) => [index, dataset.act ?? dataset.input ?? localName])"""
# How often each kind of control is picked, where that is not once.
_WEIGHTS = {"step": 5, "tab": 2.5, "problem": 2.5, "algorithm": 2, "try": 12, "open": 3}
_WEIGHTS |= {"choose": 4, "pin": 6, "press": 3, "theme": 0.4, "present": 0.7, "forget": 0.1}
_WEIGHTS |= {"export": 0.2, "copy": 0.2, "check": 0.1, "reset": 0.5, "resize": 0.7, "paper": 0.2}
_KEYS = "ArrowRight", "ArrowLeft", "Home", "Control+z", "Control+Shift+z", "Escape"


def root_of(page):
    return page.locator(".root").element_handle(timeout=_PATIENCE)


def settle(page):
    """Wait until the page has drawn all that it was asked for, and its address bar says so."""
    page.wait_for_function(_IS_SETTLED, arg=root_of(page), timeout=_PATIENCE, polling=30)
    page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")


def inspect(page, function):
    return page.evaluate(f"root => {{ {_INSPECT}; return {function}(root) }}", root_of(page))


def faults_on(page):
    """Clipped and overlapping text, and pictures without ink."""
    page.evaluate("scrollTo(0, 0)")
    faults = inspect(page, "textFaults")
    boxes = inspect(page, "pictures")
    screen = Image.open(
        io.BytesIO(page.screenshot(full_page=True, scale="css", caret="initial"))
    ).convert("RGB")
    for name, left, top, width, height in boxes:
        pixels = np.asarray(screen.crop((left, top, left + width, top + height)), dtype=int)
        # Grid lines and hatching are too faint to count.
        ink = pixels.size and (abs(pixels - np.median(pixels, axis=(0, 1))).max(axis=2) > 45).sum()
        if ink < (4 if "estimates" in name else 25) or min(width, height) < (
            100 if "map" in name else 12
        ):
            faults.append(f"a picture ({name}, {width:.0f} by {height:.0f}) has no ink")
    return faults


class Walk:
    """`page` walks, and `witness` opens each link afresh. Both belong to one browser context."""

    def __init__(self, page, witness, url, seed):
        self.page, self.witness, self.rng = page, witness, random.Random(seed)
        self.size, self.moves = page.viewport_size, []
        page.set_default_timeout(_PATIENCE)
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(url)
        settle(page)
        page.locator("input[id^=wire]").evaluate(
            "wire => wire.addEventListener('change', () => { window.sent = true })"
        )

    def move(self):
        """Make one move, and return whatever is wrong afterwards."""
        page, rng, by_kind = self.page, self.rng, {}
        for index, message in page.locator(_CONTROLS).evaluate_all(_USABLE):
            by_kind.setdefault(message.partition(".")[0], []).append((index, message))
        kinds = [*by_kind, "key", "resize", *["wheel", "pan"] * ("window" in by_kind)]
        (kind,) = rng.choices(kinds, [_WEIGHTS.get(kind, 1) for kind in kinds])
        index, message = rng.choice(by_kind.get(kind, [(None, kind)]))
        self.moves.append(message)
        if kind == "run":  # A study of the usual size would take most of the walk's time.
            for label, value in ("Runs", "3"), ("Budget", "100"):
                self._answered(lambda: self._type(page.get_by_label(label, exact=True), value))  # noqa: B023
        self._answered(lambda: self._use(kind, index))
        pause = page.get_by_role("button", name="Pause", exact=True)
        if kind in ("play", "try", "replay") and pause.count():
            page.wait_for_timeout(rng.randrange(1200))
            self._answered(lambda: pause.evaluate_all("all => all.forEach((one) => one.click())"))
        settle(page)
        if (dismiss := page.get_by_label("Dismiss")).count() and rng.random() < 0.7:
            self._answered(dismiss.click)
            settle(page)
        page.mouse.move(0, 0)
        return faults_on(page) + self.differences()

    def _answered(self, action):
        """Do it, and if that sent a message, wait for the frame that answers."""
        page = self.page
        before = page.locator(".page").get_attribute("data-revision")
        page.evaluate("window.sent = false")
        action()
        is_answered = (
            "([root, before]) => !window.sent || root.firstElementChild.dataset.revision !== before"
        )
        page.wait_for_function(is_answered, arg=[root_of(page), before], polling=30)

    def _use(self, kind, index):
        page, rng = self.page, self.rng
        if kind == "key":
            page.keyboard.press(self._noted(rng.choice(_KEYS)))
            # The browser's own undo reopens the last field, and a draft is no part of a link.
            page.locator("input[type=text]:focus").evaluate_all("all => all[0]?.blur()")
        elif kind == "resize":
            width, height = self.size["width"], self.size["height"]
            sizes = [(width, height)] * 3 + [
                (height, width),
                (1366, 768),
                (1024, 768),
                (360, 740),
                (1920, 1080),
            ]
            page.set_viewport_size(
                dict(zip(self.size, self._noted(rng.choice(sizes)), strict=True))
            )
        elif kind in ("wheel", "pan"):
            self._gesture(kind, page.locator(".map .plot").first)
        else:
            self._operate(page.locator(_CONTROLS).nth(index))

    def _operate(self, control):
        rng = self.rng
        kind = control.evaluate("one => one.matches('.plot') ? 'map' : one.type ?? 'button'")
        if kind == "map":
            self._gesture(
                "pan" if control.get_attribute("data-drag") and rng.random() < 0.5 else "click",
                control,
            )
        elif kind == "select-one":
            values = control.evaluate("menu => [...menu.options].map((option) => option.value)")
            control.select_option(self._noted(rng.choice(values)))
        elif kind == "range":
            share = self._noted(round(rng.random(), 2))
            control.evaluate(
                """(slider, share) => {
                    slider.value = Number(slider.min) + share * (slider.max - slider.min)
                    for (const type of ["input", "change"])
                        slider.dispatchEvent(new Event(type, {bubbles: true}))
                }""",
                share,
            )
        elif kind in ("text", "textarea"):
            self._type(control, self._noted(rng.choice(["2", "7", "300", "1, 3", "", "<b>x"])))
        else:  # A notice, or the bar that stays at the top of a phone, may lie over it.
            control.evaluate("one => { one.focus(); one.click() }")

    def _type(self, field, text):
        field.fill(text)
        field.blur()

    def _gesture(self, kind, plot):
        mouse, rng = self.page.mouse, self.rng
        plot.evaluate("plot => plot.scrollIntoView({block: 'center'})")
        box = plot.bounding_box()

        def somewhere():
            across, up = self._noted(
                (round(rng.uniform(0.1, 0.9), 2), round(rng.uniform(0.2, 0.8), 2))
            )
            return box["x"] + across * box["width"], box["y"] + up * box["height"]

        mouse.move(*somewhere())
        if kind == "wheel":
            plot.dispatch_event(
                "wheel",
                {
                    "deltaY": rng.choice([-100, 100]),
                    "ctrlKey": True,
                    "clientX": box["x"] + 50,
                    "clientY": box["y"] + 50,
                },
            )
            return
        mouse.down()
        if kind == "pan":
            mouse.move(*somewhere())
        mouse.up()

    def _noted(self, value):
        self.moves[-1] += f" {value}"
        return value

    def differences(self):
        """How the page differs from its own link, opened afresh."""
        page, witness = self.page, self.witness
        witness.set_viewport_size(page.viewport_size)
        link = None
        while link != page.url:  # A frame from a background job can pass for a move's answer.
            witness.goto(link := page.url, timeout=_PATIENCE)
            settle(witness)
            settle(page)
        pairs = zip_longest(
            inspect(page, "appearance"), inspect(witness, "appearance"), fillvalue=""
        )
        for here, there in pairs:
            if here != there:
                at = max(
                    0,
                    next(
                        (n for n, (a, b) in enumerate(zip(here, there, strict=False)) if a != b), 0
                    )
                    - 60,
                )
                return [
                    f"its link shows {there[at : at + 160]!r} in place of {here[at : at + 160]!r}"
                ]
        return []
