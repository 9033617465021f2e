"""Small studies, and simulated participants who leave at a chosen point."""

import shutil
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import sharewheel
from sharewheel.study.participation import taking_part
from sharewheel.study.pilot import SimulatedStage
from sharewheel.study.plan import load_plan
from sharewheel.study.preparation import prepare
from sharewheel.study.procedure import Procedure
from sharewheel.study.roster import find_studies
from sharewheel.study.stage import ParticipantLeft

HALL = 'map = "...T\\n....\\nS..."\n[[vacuum]]\nstart = [2, 1]\n'
PORCH = 'map = "T..\\n...\\n..S"\n[[vacuum]]\nstart = [1, 1]\n'


def conditions(**helps):
    tables = (
        f'[[condition]]\nname = "{name}"\nhelp = "{kind}"\n' + "safety = 0.9\n" * (kind != "none")
        for name, kind in helps.items()
    )
    return "".join(tables)


QUESTIONS = """
[[question]]
name = "age"
text = "Age?"
kind = "number"
when = "start"
min = 18
max = 99
whole = true
[[question]]
name = "control"
text = "In control?"
scale = 21
[[question]]
name = "hand"
text = "Which hand?"
kind = "choice"
choices = ["=left", "right"]
[[question]]
name = "more"
text = "Anything else?"
kind = "text"
when = "end"
optional = true
"""
UNHELPED = conditions(a="none", b="none", c="none")
EVERY_HELP = conditions(alone="none", fitted="protocol", guarded="guard")


def write_plan(tables=UNHELPED, top="", room='"hall.toml"', episodes=(1, 3, 2)):
    for name, text in (("hall", HALL), ("porch", PORCH)):
        Path(f"{name}.toml").write_text(text, encoding="utf-8")
    counts = "practice = {}\ncollection = {}\nblock = {}".format(*episodes)
    text = f"room = {room}\n{top}\n[episodes]\n{counts}\n{tables}"
    Path("plan.toml").write_text(text, encoding="utf-8")


def change_plan(old, new):
    text = Path("plan.toml").read_text(encoding="utf-8")
    assert old in text
    Path("plan.toml").write_text(text.replace(old, new, 1), encoding="utf-8")


class Watched:
    """A simulated stage that notes each call, and leaves before the one that `leaves` picks."""

    def __init__(self, human, leaves, agrees):
        self.calls, self._leaves, self._agrees = [], leaves, agrees
        self._stage = SimulatedStage(
            lambda _: sharewheel.load_human(human), lambda _: 0, lambda _: None
        )

    def __getattr__(self, name):
        def call(*arguments):
            self.calls.append((name, *arguments))
            if self._leaves(self.calls):
                raise ParticipantLeft
            return self._agrees if name == "consent" else getattr(self._stage, name)(*arguments)

        return call


def take_part(
    who, out="s", leaves=lambda _: False, agrees=True, site=None, human="hasty", source="simulated"
):
    """The summary, with the stage's `calls`. With the source "keyboard" they pass for a person."""
    study = prepare(load_plan("plan.toml", site), Path(out), lambda _: None)
    stage = Watched(human, leaves, agrees)
    with (
        taking_part(study.materials, who, source, Path(out)) as participation,
        suppress(ParticipantLeft),
    ):
        (procedure := Procedure(study, participation)).run(stage)
    return procedure.summary() | {"calls": stage.calls}


def fix_the_secret(monkeypatch):
    """So that people who enrol in this process meet the same rounds each time that a test runs."""
    fixed = SimpleNamespace(token_hex=lambda size: "00" * size)
    monkeypatch.setattr("sharewheel.study.participation.secrets", fixed)


def enrol_alike(who, first, second):
    """Give someone in a second study's folder the secret that they have in the first."""
    Path(second, who).mkdir(parents=True)
    shutil.copy(Path(first, who, "study.json"), Path(second, who))


def at_page(title):
    return lambda calls: calls[-1][:2] == ("tell", title)


def study_in(*folders):
    (study,) = find_studies(sharewheel.load_recordings(folders), map(Path, folders))
    return study


def driven(*folders):
    """Every episode, answer and block position, whatever files they are in."""
    recordings = sharewheel.load_recordings(folders)
    about = [((r.participant, r.header.condition, r.header.block), r) for r in recordings]
    episodes = {(*key, r.room.name, e.number): e for key, r in about for e in r.episodes}
    return episodes | {(*key, a.question): a for key, r in about for a in r.answers}
