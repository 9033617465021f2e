"""Studies in a real browser."""

from pathlib import Path
from urllib.parse import urlsplit

import pytest

from benchmarks.slow_line import slow_line
from tests.browser import Tab, in_chromium, opened, plan_in, steps_in
from tests.desktop import lines, until
from tests.serving import LANE, SHAFT, served
from tests.studies import (
    EVERY_HELP,
    QUESTIONS,
    conditions,
    study_in,
)

pytestmark = in_chromium
PAGES = 'consent = "May we?"\ninstructions = "Drive up."'
PHONE = {"viewport": {"width": 360, "height": 640}, "has_touch": True, "is_mobile": True}
CORRIDOR = 'map = """\n#########\n#S.....T#\n#########\n"""\n'
HALL = 'map = """\n' + "." * 40 + "\nS" + "." * 38 + "T\n" + "." * 40 + '\n"""\n'


def up_and_out(tab):
    while not tab.has("#banner h2"):
        tab.press("ArrowUp")


def push_until(tab, condition):
    """Hold Up. On a busy machine the line may go quiet, and the round is then taken up again."""
    keyboard = tab.page.keyboard
    keyboard.down("ArrowUp")
    while until(lambda: "done" if condition() else tab.has("[value=resume]")) != "done":
        keyboard.up("ArrowUp")
        tab.page.click("[value=resume]")
        tab.page.wait_for_selector("#banner:empty", state="attached")
        keyboard.down("ArrowUp")


def straight_on(tab):
    push_until(tab, lambda: tab.has("[value=confirm]"))
    tab.page.keyboard.up("ArrowUp")


def through(line):
    return f"http://127.0.0.1:{line.port}/"


def leaks(tab):
    """The words that it was sent which tell of a condition or of help."""
    heard = " ".join(tab.heard).lower()
    assert '"scene"' in heard
    names = "alone fitted mixed guard protocol assistant override refused help_on"
    return [word for word in [*names.split(), '"done":['] if word in heard]


def test_a_whole_blind_study_on_the_grid_over_a_slow_line_leaks_nothing(browser):
    plan_in(SHAFT, EVERY_HELP + QUESTIONS, PAGES + "\nblind = true", (1, 3, 3))
    with served() as address, slow_line(urlsplit(address).port, 0.15) as line:  # noqa: SIM117
        with opened(browser, through(line)) as tab:
            tab.shoot("consent")
            tab.finish(up_and_out)
            tab.shoot("code")
            assert tab.page.inner_text(".code") == "C0DE-42"
    (person,) = study_in("s").finished
    assert [a.value for r in person.recordings for a in r.answers] == [42, *[2, "right"] * 3, "42"]
    steps = steps_in("s")
    assert any(step.overridden for step in steps)
    assert all(step.round_trip >= 0.15 for step in steps if step.round_trip is not None)
    assert (
        sum(bool(step.round_trip and step.reaction is not None) for step in steps) > len(steps) / 2
    )
    assert not leaks(tab)


def test_a_whole_blind_study_on_the_powered_chair_over_a_slow_line(browser):
    helps = (
        conditions(alone="none", guarded="guard")
        + '[[condition]]\nname = "mixed"\nhelp = "blend"\n'
    )
    plan_in(CORRIDOR, helps, PAGES + '\nchair = "powered"\nblind = true', (0, 2, 1))
    with served() as address, slow_line(urlsplit(address).port, 0.15) as line:  # noqa: SIM117
        with opened(browser, through(line)) as tab:
            tab.finish(straight_on)
    (person,) = study_in("s").finished
    assert {r.header.help for r in person.recordings} == {"none", "guard", "blend"}
    assert all(e.arrived for r in person.recordings for e in r.episodes)
    assert not leaks(tab)


def test_a_line_that_is_too_slow_is_told_before_consent(browser):
    plan_in(CORRIDOR, conditions(a="none"), PAGES + '\nchair = "powered"')
    with served() as address, slow_line(urlsplit(address).port, 0.5) as line:  # noqa: SIM117
        with opened(browser, through(line)) as tab:
            assert "too slow" in tab.page.inner_text("#line-test.problem")
            assert tab.page.is_disabled("[name=agree]")


def test_the_powered_chair_brakes_and_the_round_pauses_when_the_line_goes_quiet(browser):
    plan_in(HALL, conditions(a="none"), 'chair = "powered"')
    with served() as address, slow_line(urlsplit(address).port, 0) as line:  # noqa: SIM117
        with opened(browser, through(line)) as tab:
            tab.to_the_wheel()
            push_until(tab, lambda: tab.page.inner_text("#sticks").endswith("1.2 m/s"))
            line.cut, moving = True, len(steps_in("s"))
            until(lambda: lines("s")[-1].get("event") == "pause")
            steps = steps_in("s")
            assert steps[moving - 1].after.speed > 1 > steps[-1].after.speed == 0
            assert len(steps) - moving < 2.5 / 0.05
            line.cut = False
            tab.page.keyboard.up("ArrowUp")
            tab.page.click("[value=resume]")
            tab.page.wait_for_selector("#banner:empty", state="attached")
            tab.page.keyboard.down("ArrowUp")
            until(lambda: steps_in("s")[-1].after.speed > 0)


@pytest.mark.parametrize("chair", ["grid", "powered"])
def test_a_phone_in_a_language_that_runs_from_right_to_left(browser, chair):
    words = '[common]\ncontinue = "متابعة"\n[drive]\nround = "الجولة"\n[online]\nlanguage = "ar"\n'
    Path("words.toml").write_text(words, encoding="utf-8")
    top = f'words = "words.toml"\nconsent = "هل توافق على المشاركة؟"\nchair = "{chair}"'
    plan_in(LANE if chair == "grid" else CORRIDOR, conditions(a="none") + QUESTIONS, top)
    with served() as address, opened(browser, address, **PHONE) as tab:
        page = tab.page

        def fits():
            return page.evaluate("document.documentElement.scrollWidth") <= 360

        assert [page.get_attribute("html", name) for name in ("lang", "dir")] == ["ar", "rtl"]
        tab.shoot(f"phone-{chair}-consent")
        tab.to_the_wheel().shoot(f"phone-{chair}")
        assert fits()
        if chair == "grid":
            left, right = (
                page.locator(f"[value={way}]").bounding_box() for way in ("left", "right")
            )
            assert left["x"] < right["x"] and left["y"] + left["height"] < 640
            for step in "123":
                page.tap("[value=up]")
                until(lambda step=step: tab.counted[1] == step)
        else:
            box = page.locator("#stick").bounding_box()
            finger = {"x": box["x"] + box["width"] / 2, "y": box["y"] + 10}
            touch = {"type": "touchStart", "touchPoints": [finger]}
            page.context.new_cdp_session(page).send("Input.dispatchTouchEvent", touch)
        page.wait_for_selector(".scale")
        tab.shoot("phone-scale")
        assert fits()
        assert page.get_by_role("radio", name="21 : Completely").count() == 1
    assert {step.device for step in steps_in("s")} == {"touch"}


def test_a_second_tab_takes_over_and_the_first_can_take_it_back(browser):
    plan_in(LANE, conditions(a="none"))
    with served() as address, opened(browser, address) as first:
        first.to_the_wheel().press("ArrowUp")
        second = Tab(first.page.context.new_page(), first.page.url).to_the_wheel()
        second.press("ArrowUp")
        with first.page.expect_navigation():
            first.page.click("#elsewhere a")
        second.page.wait_for_selector("#elsewhere")
        assert first.to_the_wheel().counted[1] == "2"
        first.page.go_back()
        first.page.wait_for_load_state()
        first.finish(up_and_out)
    assert len(steps_in("s")) == 3


def test_a_gamepad_and_two_switches_drive(browser):
    plan_in(LANE, conditions(a="none"))
    with served() as address, opened(browser, address) as tab:
        page = tab.to_the_wheel().page
        page.evaluate("window.pad = {index: 0, axes: [0, -1], buttons: []}")
        page.evaluate("navigator.getGamepads = () => [pad]; 0")
        until(lambda: tab.counted[1] == "1")
        page.keyboard.press("KeyP")
        page.click("summary")
        page.check("[name=switches][value='2']")
        tab.shoot("options")
        with page.expect_navigation():
            page.click("[name=options]")
        page.wait_for_selector(".lit[value=resume]")
        page.keyboard.press("Enter")
        page.wait_for_selector(".lit[value=up]")
        page.wait_for_timeout(100)  # a second press so soon would be taken for a bounce
        tab.press("Enter")
    assert [step.device for step in steps_in("s")] == ["gamepad", "switch"]
