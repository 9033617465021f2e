import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.command import ROOT
from world.files.drafts import leftover_drafts
from world.files.storage import require_writable, write_text

WRITER = """
from pathlib import Path
from world.files.storage import atomic_file
with atomic_file(Path("out/moves.csv")) as file:
    file.write(b"p01")
    print(flush=True)
    input()
"""


def names():
    return sorted(path.name for path in Path("out").iterdir())


@pytest.mark.parametrize(
    "next_use", [lambda: require_writable(Path("out")), lambda: write_text(Path("out/a"), "")]
)
def test_a_draft_is_kept_while_it_is_written_and_removed_once_its_writer_is_killed(next_use):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen([sys.executable, "-c", WRITER], env=environment, **pipes) as writer:
        writer.stdout.readline()
        (draft,) = Path("out").iterdir()
        next_use()
        assert draft.exists()
        assert leftover_drafts(Path(), deep=True) == []
        writer.kill()
        writer.wait()
    assert leftover_drafts(Path(), deep=True) == [draft]
    next_use()
    assert not draft.exists()


def test_other_programs_files_stay():
    Path("out").mkdir()
    others = [".notes.part", "0123456789abcdef.part", "film.mkv.part"]
    for name in others:
        Path("out", name).touch()
    require_writable(Path("out"))
    assert names() == others


def test_another_computers_draft_gets_an_hour_but_not_from_a_withdrawal(monkeypatch):
    Path("out").mkdir()
    (draft := Path("out/.00000000-1-0123456789abcdef.part")).touch()
    assert (leftover_drafts(Path("out")), leftover_drafts(Path(), deep=True)) == ([], [draft])
    later = time.time() + 3700
    monkeypatch.setattr(time, "time", lambda: later)
    assert leftover_drafts(Path("out")) == [draft]
