"""Studies in a real browser. With SCREENSHOTS set to a folder, each page is saved there."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pygame
import pytest

import sharewheel
from benchmarks.slow_line import slow_line
from game.screens.driving import Driving
from sharewheel.study.participation import taking_part
from sharewheel.study.plan import load_plan
from sharewheel.study.preparation import prepare
from sharewheel.study.procedure import Procedure
from tests.desktop import desktop, lines, needs_desktop, until
from tests.game.events import key, post, unseen_window
from tests.serving import LANE, ONLINE, PATIENCE, SHAFT, served, served_apart
from tests.studies import (
    EVERY_HELP,
    QUESTIONS,
    Watched,
    conditions,
    enrol_alike,
    study_in,
    write_plan,
)

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not (shutil.which("chromium") or os.environ.get("REQUIRE_DESKTOP")), reason="needs Chromium"
    ),
]
OFFLINE = "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
OFFLINE += "--disable-component-update --disable-sync"
PAGES = 'consent = "May we?"\ninstructions = "Drive up."'
PHONE = {"viewport": {"width": 360, "height": 640}, "has_touch": True, "is_mobile": True}
WIDE = 'map = "......T\\n.......\\nS......"\nslip = 0.1\n[[vacuum]]\nstart = [3, 1]\n'
CORRIDOR = 'map = """\n#########\n#S.....T#\n#########\n"""\n'
HALL = 'map = """\n' + "." * 40 + "\nS" + "." * 38 + "T\n" + "." * 40 + '\n"""\n'


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    assert shutil.which("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=OFFLINE.split()
        )


class Tab:
    """`heard` is all the text that the server has sent it."""

    def __init__(self, page, link):
        self.page, self.heard, self.faults, self.hosts = page, [], [], set()
        page.set_default_timeout(1000 * PATIENCE)
        page.on("pageerror", lambda error: self.faults.append(error))
        page.on("console", lambda line: "Policy" in line.text and self.faults.append(line.text))
        page.on("request", lambda request: self.hosts.add(urlsplit(request.url).hostname))
        page.on(
            "websocket",
            lambda socket: socket.on("framereceived", lambda text: self.heard.append(text)),
        )
        page.goto(link)

    def shoot(self, name):
        if folder := os.environ.get("SCREENSHOTS"):
            self.page.wait_for_timeout(400)
            self.page.screenshot(path=Path(folder, f"{name}.png"))

    def has(self, selector):
        return self.page.locator(selector).count() > 0

    def turn_page(self):
        """Fill in a form with the keyboard alone, and send it."""
        page = self.page
        self.heard.append(page.content())
        if self.has("#waiting"):
            return page.wait_for_selector("#waiting", state="detached", timeout=4000 * PATIENCE)
        page.wait_for_selector(".primary:enabled")
        page.keyboard.press("Tab")
        if self.has("#answer"):
            page.keyboard.type("42")
            page.keyboard.press("Tab")
        elif self.has("[name=answer]"):
            page.keyboard.press("ArrowDown")
        with page.expect_navigation():
            page.keyboard.press("Enter")
        return None

    def to_the_wheel(self):
        while not self.has("#driving"):
            self.turn_page()
        self.page.wait_for_selector("#counters b")
        return self

    @property
    def counted(self):
        return self.page.locator("#counters b").all_text_contents()

    def press(self, *keys):
        for name in keys:
            before = self.counted
            self.page.keyboard.press(name)
            until(lambda before=before: self.counted != before)

    def finish(self, one_round):
        while not self.has(".code"):
            if not self.has("#driving"):
                self.turn_page()
                self.page.wait_for_load_state()
                continue
            self.heard.append(self.to_the_wheel().page.content())
            one_round(self)
            done, total = self.counted[0].split("/")
            if done == total:
                self.page.wait_for_selector(".card")
            else:
                self.press("Enter")
        self.heard.append(self.page.content())


@contextmanager
def opened(browser, link, **device):
    with browser.new_context(**({"viewport": {"width": 1024, "height": 600}} | device)) as context:
        yield (tab := Tab(context.new_page(), f"{link}?PID=p"))
        assert not tab.faults
        assert tab.hosts <= {"127.0.0.1", None}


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


def plan_in(room, tables, top="", episodes=(0, 1, 1)):
    Path("room.toml").write_text(room, encoding="utf-8")
    write_plan(tables + ONLINE, top, '"room.toml"', episodes)


def through(line):
    return f"http://127.0.0.1:{line.port}/"


def leaks(tab):
    """The words that it was sent which tell of a condition or of help."""
    heard = " ".join(tab.heard).lower()
    assert '"scene"' in heard
    names = "alone fitted mixed guard protocol assistant override refused help_on"
    return [word for word in [*names.split(), '"done":['] if word in heard]


def steps_in(folder):
    return [s for r in sharewheel.load_recordings(folder) for e in r.episodes for s in e.steps]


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


@needs_desktop
def test_a_reload_and_a_killed_server_leave_the_recording_that_the_window_makes(browser):
    plan_in(
        WIDE + "zone = [[3, 0], [6, 2]]", conditions(a="guard")
    )  # no crash, whatever the secret
    keys = ["Left", "Right", "Left", "Down", "Left", "Down", "Up"]
    arrows = [f"Arrow{name}" for name in keys]
    with served_apart() as (address, server), opened(browser, address) as tab:
        tab.to_the_wheel().press(*arrows[:2])
        tab.page.reload()
        assert tab.to_the_wheel().counted[1] == "2"
        tab.press(*arrows[2:5])
        server.kill()
        tab.page.wait_for_selector("#lost")
        tab.shoot("lost")
        with served_apart(urlsplit(address).port):
            tab.page.wait_for_selector("text=Welcome back")
            assert tab.to_the_wheel().counted[1] == "5"
            tab.press(*arrows[5:])
            tab.shoot("grid")
    enrol_alike("p", "s", "lab")
    with desktop() as desk, desk.game("study", "plan.toml", "--out", "lab", "--participant", "p"):
        until(lambda: list(Path("lab").rglob("*.jsonl")), lambda: desk.keys("Return"))
        for number, name in enumerate(keys, 1):
            desk.keys(name)
            until(lambda number=number: len(steps_in("lab")) == number)
    for step in (both := [steps_in("s"), steps_in("lab")])[0] + both[1]:
        step.reaction = step.round_trip = None
    assert both[0] == both[1]


class AtTheWindow(Watched):
    """Changes one key before each of the `ticks`, in the game's own screen with a stopped clock."""

    def __init__(self, window, changes, ticks, last):
        super().__init__("shaky", lambda _: False, True)
        self._window, self._changes, self._last = (
            window,
            dict(zip(ticks, changes, strict=True)),
            last,
        )

    def drive(self, drive, sitting):
        screen = Driving(drive, sitting)
        screen._clock = lambda _: 0.0

        def on_time(_):
            if change := self._changes.pop(len(drive.steps), None):
                post(key(change[1], pygame.KEYDOWN if change[0] == "down" else pygame.KEYUP))
            elif len(drive.steps) == self._last:
                screen.finish(True)
            elif drive.steps:
                screen.session.tick(screen.session.due)
            return True

        screen.on_time, screen.shown = on_time, lambda now: now
        self._window.show(screen)


@pytest.mark.parametrize("room", ['"market-hall"', '"room.toml"'])
def test_the_powered_chair_makes_the_recording_that_the_window_makes(browser, room, monkeypatch):
    """The clock decides at which tick a key comes, so the window is given each at the same one."""
    monkeypatch.setattr("sharewheel.online.line.QUIET_SECONDS", PATIENCE)
    Path("room.toml").write_text(WIDE + "zone = [[3, 1], [5, 2]]", encoding="utf-8")
    guarded = conditions(a="guard").replace("0.9", "0.99")
    write_plan(guarded + ONLINE, 'chair = "powered"', room, (0, 1, 1))
    changes = [("down", "up"), ("down", "right"), ("up", "right"), ("up", "up"), ("down", "down")]
    with served() as address, opened(browser, address) as tab:
        keyboard = tab.to_the_wheel().page.keyboard
        for how, name in changes:
            before = len(lines("s"))
            getattr(keyboard, how)(f"Arrow{name.title()}")
            until(lambda before=before: len(lines("s")) > before + 25)
    online = steps_in("s")
    ticks = [n for n, step in enumerate(online) if n == 0 or step.key != online[n - 1].key]
    assert [online[n].key for n in ticks[:5]] == [(1, 0), (1, -1), (1, 0), (0, 0), (-1, 0)]
    online = online[: ticks[4] + 10]  # after which the tab was closed

    enrol_alike("p", "s", "lab")
    study = prepare(load_plan("plan.toml"), Path("lab"), str)
    with unseen_window() as window, taking_part(study.materials, "p", "keyboard", Path("lab")) as p:
        Procedure(study, p).run(AtTheWindow(window, changes, ticks[:5], len(online)))
    for step in (in_lab := steps_in("lab")) + online:
        step.reaction = step.round_trip = None
    assert in_lab == online
    assert "hall" in room or any(step.overridden for step in online)
    headers = (sharewheel.load_recordings(folder)[0].header for folder in ("s", "lab"))
    assert len({header.model_dump_json(exclude={"started"}) for header in headers}) == 1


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
