"""A researcher's assistant that stops answering holds up neither its driver nor anyone else."""

import time
from pathlib import Path

from tests.desktop import lines
from tests.serving import ONLINE, Guest, served
from tests.studies import conditions, write_plan

STUCK = """import time
from pathlib import Path

class Stuck:
    def __init__(self, room): pass
    def begin(self, rng): return self
    def decide(self, state, stick):
        while Path("stuck").exists():
            time.sleep(0.01)
        return stick
"""


def test_the_server_goes_on_and_the_chair_stands():
    Path("stuck.py").write_text(STUCK, encoding="utf-8")
    tables = conditions(a="stuck.py:Stuck") + ONLINE
    write_plan(tables, 'chair = "powered"', '"apartment"', episodes=(0, 1, 1))
    with served() as address:
        Path("stuck").touch()
        try:
            with Guest(address, "one").to_the_wheel().driving() as wheel:
                while len(lines("s")) < 10:
                    wheel.press("stick", stick=[1, 0])
                    time.sleep(0.05)  # as a page does, or the line is closed for flooding
                assert Guest(address, "two").page.status_code == 200
        finally:
            ticks = [line for line in lines("s") if "key" in line]
            Path("stuck").unlink()
    assert len(ticks) > 5 and all(tick["late"] and tick["after"][3] == 0 for tick in ticks)
