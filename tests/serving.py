"""A study's server on this computer, and a guest who speaks to it with no browser."""

import html
import json
import re
import socket
import subprocess
import threading
from contextlib import contextmanager
from pathlib import Path

import httpx
import uvicorn
from websockets.sync.client import connect

from sharewheel.online.routes import application
from sharewheel.study.plan import load_plan
from sharewheel.study.preparation import prepare
from tests.command import SHAREWHEEL

ONLINE = '[online]\nid_parameter = "PID"\ncompletion_code = "C0DE-42"\n'
SHAFT = 'map = "T.\\n..\\n..\\nS."\n[[vacuum]]\nstart = [1, 2]\n'
LANE = 'map = "T\\n.\\n.\\nS"\n'
PATIENCE = 60  # seconds; it only keeps a failure from hanging


@contextmanager
def served(plan="plan.toml", folder="s"):
    """The address of a server in a thread of this process."""
    app, _ = application(prepare(load_plan(plan), Path(folder), lambda _: None))
    listening = socket.create_server(("127.0.0.1", 0))
    settings = uvicorn.Config(app, log_config=None, timeout_graceful_shutdown=1, ws_max_size=1024)
    server = uvicorn.Server(settings)
    thread = threading.Thread(target=server.run, args=([listening],))
    thread.start()
    try:
        yield f"http://127.0.0.1:{listening.getsockname()[1]}/"
    finally:
        server.should_exit = True
        thread.join()


@contextmanager
def served_apart(port=0):
    """The address of the real command, and its process. It is killed at the end."""
    line = [*SHAREWHEEL, "serve", "plan.toml", "--out", "s", "--port", str(port)]
    with subprocess.Popen(line, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            yield re.search(r"http://[\d.:]+/", process.stdout.readline())[0], process
        finally:
            process.kill()


class Guest:
    """`page` is the last one that they got. Each guest has cookies of their own."""

    def __init__(self, address, who=None):
        self.client = httpx.Client(timeout=PATIENCE, follow_redirects=True, trust_env=False)
        self.who = who
        self.visit(address)

    def visit(self, address):
        self.address = address
        self.link = httpx.URL(address, params={"PID": self.who} if self.who else {})
        return self.reload()

    def reload(self):
        self.page = self.client.get(self.link)
        return self

    @property
    def title(self):
        return html.unescape(re.search("<title>(.*)</title>", self.page.text)[1])

    @property
    def turn(self):
        return self.page.headers["x-turn"]

    @property
    def is_driving(self):
        return 'id="driving"' in self.page.text

    def send(self, **form):
        self.page = self.client.post(self.link, data={"turn": self.turn} | form)
        return self

    def agree(self):
        return self.send(agree="")

    def to_the_wheel(self):
        for _ in range(10):
            if self.is_driving:
                return self
            self.send(agree="")
        raise AssertionError(self.page.text)

    def socket(self, route="line", origin=None):
        cookies = "; ".join(f"{name}={value}" for name, value in self.client.cookies.items())
        address = str(self.link.copy_with(scheme="ws", path=f"/{route}"))
        origin = self.address.rstrip("/") if origin is None else origin or None
        return connect(address, origin=origin, additional_headers={"Cookie": cookies}, proxy=None)

    @contextmanager
    def driving(self):
        with self.socket() as opened:
            yield Wheel(opened)


class Wheel:
    """An open line. `view` is all that it has been sent, put together."""

    def __init__(self, opened):
        self.socket, self.view, self._number = opened, {}, 0
        self.until(lambda view: "scene" in view)

    def until(self, condition, echoes=True):
        while not condition(self.view):
            changes = json.loads(self.socket.recv(PATIENCE))
            if changes.pop("echo", False) and echoes:
                self.socket.send("{}")
            self.view |= changes
        return self.view

    def press(self, *names, **more):
        for name in names:
            self._number += 1
            self.socket.send(json.dumps({"input": name, "number": self._number} | more))
            self.until(lambda view: view["number"] == self._number)
        return self.view

    @property
    def step(self):
        return int(self.view["counters"][1]["value"])
