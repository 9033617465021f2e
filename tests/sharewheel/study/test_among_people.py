from pathlib import Path

import pytest

import sharewheel
from sharewheel.study.conditions import GuardChoice
from sharewheel.study.guards import kept_guard
from tests.command import refusal, run, run_json
from tests.crowds import OLD_GUARD
from tests.reports import report
from tests.studies import conditions, study_in, write_plan

PILOT = "study", "plan.toml", "--simulate", "direct:3", "--out", "s", "--participant"
LANE = 'map = "......\\nS....T\\n......"\n[people]\ntracks = "monday.csv"\n'


def write_tracks(name, label, x):
    """One person after another crosses the lane at `x`, for ten minutes."""
    rows = (f"{t},{label}{t // 6},{x},{t % 6 - 1.5}" for t in range(600))
    Path(name).write_text("\n".join(["time,id,x,y", *rows]), encoding="utf-8")


@pytest.fixture(autouse=True)
def _lane(_away_from_the_desk):
    Path("lane.toml").write_text(LANE, encoding="utf-8")
    write_tracks("monday.csv", "m", 2.5)
    write_tracks("friday.csv", "f", 3.5)


def test_a_condition_may_have_other_tracks_and_a_recording_needs_none():
    tables = conditions(monday="none", friday="none") + 'tracks = "friday.csv"'
    write_plan(tables, room='"lane.toml"', episodes=(0, 1, 2))
    assert run_json(*PILOT, "a")["complete"]
    for path in Path().glob("*.csv"):
        path.unlink()
    met = {
        r.header.condition: {
            name[0] for e in r.episodes for s in e.steps for name in s.state.people
        }
        for r in study_in("s").recordings
    }
    assert met == {"monday": {"m"}, "friday": {"f"}}
    assert "line 1: room: " in refusal(*PILOT, "b")


def test_other_people_in_mid_study_are_noticed():
    write_plan(conditions(a="none"), room='"lane.toml"', episodes=(0, 1, 1))
    assert not run(*PILOT, "a").stderr
    Path("lane.toml").write_text(LANE.replace("monday", "friday"), encoding="utf-8")
    assert "The [people] of lane have changed" in run(*PILOT, "b").stderr


@pytest.mark.parametrize(
    ("file", "said"), [("monday", "monday.csv of lane"), ("friday", "friday.csv")]
)
def test_new_tracks_under_an_old_name_are_noticed(file, said):
    write_plan(conditions(a="none") + 'tracks = "friday.csv"', "", '"lane.toml"', (0, 1, 1))
    run(*PILOT, "a")
    write_tracks("friday.csv", "f", 3.5)  # as it was
    assert not run(*PILOT, "b").stderr
    write_tracks(f"{file}.csv", "n", 1.5)
    assert f"{said} has changed since a, b began" in " ".join(run(*PILOT, "c").stderr.split())


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ("", "line 1: room: lane has people, whose states cannot be listed as the protocol of"),
        (conditions(a="none") + 'vacuums = "drawn:0.3"', "line 10: condition > 1 > vacuums: "),
        (conditions(a="none") + 'tracks = "lost.csv"', "line 10: condition > 1 > tracks: "),
        (conditions(a="guard") + "doubt = 0.1", "doubt"),
    ],
)
def test_what_cannot_be_among_people_is_refused_before_anyone_starts(tables, said):
    write_plan(tables, room='"lane.toml"')
    assert said in refusal(*PILOT, "a")
    assert not Path("s").exists()


@pytest.mark.slow
def test_a_guarded_study_and_a_sweep_among_people():
    tables = conditions(alone="none", guarded="guard", going="keep-going")
    write_plan(tables, 'goals = ["park", "station"]', '"market-hall"', (0, 1, 2))
    assert run_json(*PILOT, "p", "--participants", 2)["complete"]
    (saved,) = Path("s").glob("guard-*")
    guarded = [r.header for r in study_in("s").recordings if r.header.assisted]
    assert len(guarded) == 4
    assert {header.protocol_digest for header in guarded} == {
        sharewheel.load_protocol(saved).digest
    }
    assert not any(header.description.promise.proven for header in guarded)
    assert "going" in report("s")[1]
    run("export", "s", "--out", "m.csv")

    asked = "--guard", "--assistant", "keep-going", "--safety", 0.9, "--episodes", 5, "--jobs", 1
    found = run_json("sweep", "--room", "market-hall", *asked, "--out", "sweep.csv")
    assert found["statuses"] == {"satisfied": 1, "simulated": 1}


@pytest.mark.slow
def test_a_study_that_began_with_a_guard_of_the_first_version_builds_it_anew(caplog):
    room = sharewheel.load_room("market-hall")
    old = Path(f"guard-market-hall-{room.fingerprint[:8]}-0.95-ceiling.npz")
    old.write_bytes(OLD_GUARD.read_bytes())
    guard = kept_guard(GuardChoice(0.95, 0.0, "ceiling"), room, Path())
    assert guard.terms.version == 2
    assert "built anew" in caplog.text
    assert old.read_bytes() == OLD_GUARD.read_bytes()
    assert len(list(Path().glob("guard-*"))) == 2
