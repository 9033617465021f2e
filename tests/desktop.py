"""A real X display, with the real game in it and real key events."""

import json
import os
import shutil
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from PIL import ImageGrab

from tests.command import SHAREWHEEL

needs_desktop = pytest.mark.skipif(
    not (
        all(map(shutil.which, ("Xvfb", "xdotool", "setxkbmap")))
        or os.environ.get("REQUIRE_DESKTOP")
    ),
    reason="needs Xvfb, xdotool and setxkbmap",
)


def until(condition, meanwhile=lambda: time.sleep(0.03)):
    """Wait for something that must happen. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + 150
    while not (found := condition()):
        assert time.monotonic() < deadline
        meanwhile()
    return found


def lines(folder, pattern="*.jsonl"):
    """The whole lines written so far, after the headers."""
    texts = (path.read_text(encoding="utf-8") for path in sorted(Path(folder).rglob(pattern)))
    return [json.loads(line) for text in texts for line in text.split("\n")[1:-1]]


class Desktop:
    def __init__(self, display):
        self.display, self.environment = display, os.environ | {"DISPLAY": display}

    def do(self, *arguments, tool="xdotool"):
        command = [tool, *map(str, arguments)]
        return subprocess.run(
            command, env=self.environment, capture_output=True, encoding="utf-8"
        ).stdout

    def keys(self, *keys):
        self.do("key", "--delay", 15, *keys)

    def picture(self):
        return ImageGrab.grab(xdisplay=self.display).convert("RGB")

    @contextmanager
    def game(self, *arguments):
        """The running game, once it has drawn something and has the keyboard."""
        command = [*SHAREWHEEL, *map(str, arguments)]
        with subprocess.Popen(command, env=self.environment, stdout=subprocess.PIPE) as process:
            try:
                until(lambda: process.poll() is not None or self.picture().getbbox())
                self.window = self.do("search", "--onlyvisible", "--class", ".").split()[0]
                self.do("windowfocus", "--sync", self.window)
                yield process
            finally:
                process.kill()
        until(lambda: not self.picture().getbbox())


@contextmanager
def desktop():
    command = [
        "Xvfb",
        "-displayfd",
        "1",
        "-screen",
        "0",
        "1024x600x24",
        "-nolisten",
        "tcp",
        "-noreset",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield Desktop(f":{int(server.stdout.readline())}")
        finally:
            server.terminate()
