"""A student's way through the challenge and the lessons, by finger and by keyboard."""

import re

from tests.browser.dashboard_tools import button, downloaded, expect, place_on_map, the_map
from tests.browser.walk import SCREENS

ESSAY = "Try <b>new</b> or old?\n</blockquote><script>throw 1</script>"


def point(page, x1, x2):
    return page.get_by_role("button", name=re.compile(rf"^\({x1}, {x2}\)"))


def test_from_the_challenge_to_a_page_to_hand_in_on_a_phone(new_page, dashboard, tmp_path):
    page, sent = new_page(**SCREENS["phone"]), []
    page.on("websocket", lambda socket: socket.on("framesent", lambda text: sent.append(text)))
    page.goto(dashboard)
    page.get_by_role("button", name="First lesson:").tap()
    for x in (0, 0), (14, 14):
        expect(point(page, *x)).to_be_in_viewport(ratio=1)
    point(page, 3, 3).evaluate("button => [1, 2, 3].forEach(() => button.click())")
    point(page, 9, 9).tap()
    expect(point(page, 3, 3)).to_have_accessible_name(re.compile("of 15 observations"))
    for key in "ArrowRight", "ArrowUp", "Enter":
        page.keyboard.press(key)
    expect(point(page, 10, 10)).to_have_accessible_name(re.compile("of 5 observations"))

    page.wait_for_url(re.compile("160"))  # The index of (10, 10).
    page.reload()
    expect(page.get_by_text("35 clicks")).to_be_visible()
    button(page, "Name my answer").tap()
    expect(page.get_by_text("Which point is truly")).to_be_visible()
    point(page, 4, 4).tap()
    button(page, "Answer (4, 4)").tap()
    expect(button(page, "Continue ›")).to_be_in_viewport()
    expect(page.get_by_text("cheaper than yours")).to_have_count(2)

    button(page, "Continue ›").tap()
    page.get_by_label("Your explanation").fill(ESSAY)
    button(page, "The first").tap()
    page.wait_for_url(re.compile("said"))
    page.reload()
    expect(page.get_by_label("Your explanation")).to_have_value(ESSAY)
    page.get_by_role("button", name="Next: Noisy").tap()
    button(page, "Below 7.5").tap()
    button(page, "Show the truth").tap()
    expect(page.get_by_text("You said: Below 7.5")).to_be_visible()
    expect(page.locator(".estimates")).to_be_in_viewport(ratio=0.9)

    button(page, "All lessons").tap()
    page.get_by_role("button", name="Recap").tap()
    page.get_by_label("Your name").fill("Adda")
    downloaded(page, "Download my page", tmp_path)
    page.get_by_label("Your name").fill("Ada")  # The server hands over the very same file again.
    path = downloaded(page, "Download my page", tmp_path)
    assert sent and not any(
        "Ada" in str(text) or "or old" in str(text) for text in [*sent, page.url]
    )
    handed_in = new_page(offline=True)
    handed_in.goto(path.as_uri())
    assert handed_in.locator("blockquote").first.text_content() == ESSAY
    for words in "Ada", "Below 7.5", "Your answer, (4, 4)", "Of 2 predictions, 1 came true":
        expect(handed_in.get_by_text(words)).to_be_visible()


def test_run_controls_rest_and_a_trial_repeats_before_the_students_eyes(page, dashboard):
    page.goto(dashboard + '?side=Lessons&lesson={"at":"noise","page":1}')
    expect(button(page, "Step")).to_be_disabled()
    page.keyboard.press("ArrowRight")
    button(page, "Half as large").press("Enter")
    button(page, "Play to N = 20").click()
    expect(page.get_by_text("The lucky mean")).to_be_visible()
    page.wait_for_url(re.compile("frame%22:3"))
    page.reload()
    expect(page.get_by_text("As you predicted")).to_be_visible()
    page.get_by_role("button", name="Repeat it").click()
    expect(page.locator(".tally b").first).to_have_text(re.compile(r"of \d$"))
    expect(page.locator(".tally b")).to_have_text([re.compile(r"^\d+ of 100$")] * 2)


def test_predicting_on_the_map_by_mouse_and_keyboard(page, dashboard):
    page.goto(dashboard + '?tab=Lessons&lesson={"at":"area","page":0}')
    expect(page.get_by_text("0 of 3 marked")).to_be_visible()
    page.mouse.click(*place_on_map(page, 28, 2))
    expect(page.get_by_role("alert")).to_contain_text("Choose a point of the blue area")
    for x in (16, 20), (2, 28):
        page.mouse.click(*place_on_map(page, *x))
    the_map(page).focus()
    for key in "ArrowUp", "ArrowUp", "Enter":  # From the middle, (15, 15).
        page.keyboard.press(key)
    button(page, "Build the next area").click()
    expect(page.locator(".verdict")).to_contain_text("2 of your 3 marks are right")
    expect(page.locator(".verdict")).to_contain_text("(16, 20), (2, 28), (15, 17)")
