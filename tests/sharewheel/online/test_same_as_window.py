"""The same inputs give the same recording in a real browser and in the window."""

from pathlib import Path
from urllib.parse import urlsplit

import pygame
import pytest

import sharewheel
from game.screens.driving import Driving
from sharewheel.study.participation import taking_part
from sharewheel.study.plan import load_plan
from sharewheel.study.preparation import prepare
from sharewheel.study.procedure import Procedure
from tests.browser import in_chromium, opened, plan_in, steps_in
from tests.desktop import desktop, lines, needs_desktop, until
from tests.game.events import key, post, unseen_window
from tests.serving import ONLINE, PATIENCE, served, served_apart
from tests.studies import (
    Watched,
    conditions,
    enrol_alike,
    write_plan,
)

pytestmark = in_chromium
WIDE = 'map = "......T\\n.......\\nS......"\nslip = 0.1\n[[vacuum]]\nstart = [3, 1]\n'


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
