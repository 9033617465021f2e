"""A participant in Chromium. With SCREENSHOTS set to a folder, each page is saved there."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import sharewheel
from tests.desktop import until
from tests.serving import ONLINE, PATIENCE
from tests.studies import (
    write_plan,
)

in_chromium = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not (shutil.which("chromium") or os.environ.get("REQUIRE_DESKTOP")), reason="needs Chromium"
    ),
]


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


def plan_in(room, tables, top="", episodes=(0, 1, 1)):
    Path("room.toml").write_text(room, encoding="utf-8")
    write_plan(tables + ONLINE, top, '"room.toml"', episodes)


def steps_in(folder):
    return [s for r in sharewheel.load_recordings(folder) for e in r.episodes for s in e.steps]
