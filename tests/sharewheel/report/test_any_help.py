"""Anyone's assistant, goals, automatic steps, habits, people, and episodes that never end."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sharewheel
from driving.drive import Drive
from driving.recording import Episode
from sharewheel.report.findings import findings_of
from sharewheel.report.rates import failure_rate
from tests.command import ROOT, run
from tests.reports import CORRIDOR, crossing, drive, report, report_text, write_assistant
from tests.rooms import HALL
from tests.studies import conditions, take_part, write_plan
from world.rooms.room import Action, Room

FORK = Room(name="fork", map=["T.S.T", "..X.."], places={"west": [[0, 1], [0, 1]]})


def found_in(source="r"):
    (found,) = findings_of(sharewheel.load_recordings(source))
    return found


def mine(**options):
    return sharewheel.assistant("mine.py:Mine", CORRIDOR, **options)


def test_only_four_of_fourteen_differ():
    ties = Path(__file__).with_name("ties")
    run("import", ties / "moves.csv", "--rooms", ties / "rooms", "--out", "r")
    rows, page = report_text("r")
    assert (rows["success", "a", "b"]["p_wilcoxon"], rows["success", "a", "b"]["differing"]) == (
        0.125,
        4,
    )
    assert "Only 4 of 14 differ: Wilcoxon’s p = 0.125" in page


def test_steps_are_also_compared_on_arrivals():
    for who, bumps in (("p", ""), ("q", "L"), ("r", "LLL")):
        drive(who, "a", f"U U {bumps}RR")
        drive(who, "b", f"L{bumps}RR")
    drive("s", "a", "U")
    drive("s", "b", "RR")
    rows, _ = report_text("r")
    arrivals, all_ = rows["steps_on_arrival", "a", "b"], rows["steps", "a", "b"]
    assert (arrivals["participants"], arrivals["difference"]) == (3, 1)
    assert all_["difference"] == pytest.approx((5 / 3 + 7 / 3 + 11 / 3 + 1) / 4)


def test_an_assistant_is_reported_as_text_and_its_code_is_never_run():
    write_assistant()
    drive("p", None, "RR RR", assistant=mine(label="<script>"))
    Path("mine.py").write_text("open('ran', 'w')", encoding="utf-8")
    run("export", "r", "--out", "m.csv", "--rooms", "rooms")
    run("import", "m.csv", "--rooms", "rooms", "--out", "back")
    for source in ("r", "back"):
        page = report_text(source)[1]
        assert 'Options: label = "<script>". The SHA-256' in page
        assert "| x | 4 | mean 0.5, from 0 to 1" in page
        assert "corridor | Mine | 2 | 0 | – | 0.0%" in page
        assert "<script" not in Path("out/report.html").read_text(encoding="utf-8")
    assert not Path("ran").exists()


def test_assistants_that_differ_in_options_or_source_are_not_pooled():
    write_assistant()
    drive("p", "own", "RR", assistant=mine(gain=1))
    drive("q", "own", "U", assistant=mine(gain=2))
    Path("copy").mkdir()
    shutil.copy("mine.py", "copy")
    drive("r", "own", "RR", assistant=sharewheel.assistant("copy/mine.py:Mine", CORRIDOR, gain=1))
    assert found_in().cohort.conditions == ["own (gain=1)", "own (gain=2)"]
    write_assistant("# mended\n")
    drive("s", "own", "RR", assistant=mine(gain=1))
    tallies = {t.first.condition: len(t.episodes) for t in found_in().tallies}
    assert sorted(tallies.values()) == [1, 1, 2]
    assert all("source" in name for name in tallies)
    run("export", "r", "--out", "m.csv", "--rooms", "rooms")
    assert pd.read_csv("m-episodes.csv")["compared_as"].value_counts().to_dict() == tallies
    run("import", "m.csv", "--rooms", "rooms", "--out", "back")
    assert {t.first.condition: len(t.episodes) for t in found_in("back").tallies} == tallies


def test_a_class_that_changed_in_mid_study_is_split_and_said():
    write_assistant()
    write_plan(conditions(alone="none") + '[[condition]]\nname = "own"\nhelp = "mine.py:Mine"\n')
    take_part("p")
    write_assistant("# mended\n")
    take_part("q")
    rows, page = report_text("s")
    pairs = [
        (b, row["participants"]) for (m, a, b), row in rows.items() if (m, a) == ("steps", "alone")
    ]
    assert [(name[:11], people) for name, people in pairs] == [("own (source", 1)] * 2
    assert "“own” did not mean one thing throughout" in page
    run("export", "s", "--out", "m.csv")
    counted = pd.read_csv("m-episodes.csv").query("counted == 1")
    assert set(counted["compared_as"]) == {"alone", *(name for name, _ in pairs)}


def test_reaching_the_goal_is_a_measure_and_a_far_goal_is_no_learning():
    drive("p", "a", "LL RR D RR", room=FORK, goals=["west"])
    drive("p", "b", "LL UUURR LL UUURR", room=FORK, goals=["west", "4,1"])
    rows, page = report_text("r")
    assert rows["reached_goal", "a", "b"]["difference"] == 0.75
    assert rows["success", "a", "b"]["difference"] == 0.25
    assert "told which exit to reach (4,1 and west)" in page
    only_b = [r for r in sharewheel.load_recordings("r") if r.header.condition == "b"]
    trends = {t.measure.name: t for t in findings_of(only_b)[0].learning_effects}
    assert trends["steps"].effect.estimate.value == 0
    run("export", "r", "--out", "m.csv")
    first = pd.read_csv("m-episodes.csv").query("condition == 'a'")
    assert first["reached_goal"].tolist() == [1, 0, 0, 0]
    assert first["exit"].fillna("").tolist() == ["west", "4,1", "", "4,1"]


class Willful:
    """Goes right by itself, and up in place of down."""

    def begin(self, rng):
        return self

    def decide(self, state, key):
        return "up" if key == "down" else key

    def next_key(self, state):
        return "right"


def test_presses_automatic_steps_and_crashes_in_an_override():
    drive("p", "alone", "RR")
    helper = sharewheel.assistant(Willful(), CORRIDOR)
    with Drive(CORRIDOR, "p", "keyboard", assistant=helper, folder=Path("r")) as sitting:
        for keys in ([Action.LEFT, None, None], [Action.DOWN], [Action.UP]):
            for key in keys:
                sitting.go_on() if key is None else sitting.press(key)
            sitting.next_episode()
    rows, page = report_text("r")
    assert rows["presses", "alone", "Willful"]["difference"] == -1
    assert "corridor | Willful | 5 | 3 | 2 | 1 (20.0%) | 1 | 2 | 1 | 0" in page
    run("export", "r", "--out", "m.csv")
    table = pd.read_csv("m-episodes.csv").query("condition == 'Willful'")
    assert table[["presses", "crash_in_override"]].to_numpy().tolist() == [[1, 0], [1, 1], [1, 0]]


def test_no_promise_is_said_to_be_met_while_many_never_ended():
    guard = sharewheel.guard(CORRIDOR, 0.9, storm=False).protocol
    drive("p", "guarded", "RR " * 60 + "L", assistant=guard)
    assert found_in().tallies[0].judgement == "within"
    drive("stranded", "guarded", "L " * 19, assistant=guard)
    page = report("r")[1]
    assert "not judged: 20 of 80 never ended" in page
    assert "within it" not in page
    assert "Of all the episodes begun there, 75.0% arrived." in page


def test_a_habit_is_covered_only_within_the_doubt():
    for doubt in (0, 0.3):
        sharewheel.simulate(
            HALL, "hasty", 3, safety=0.5, doubt=doubt, vacuums="drawn:0.3", seed=1, out="r"
        )
    sharewheel.simulate(HALL, "hasty", 3, safety=0.5, seed=1, out="r")
    assert {tally.first.condition: tally.covered for tally in found_in().tallies} == {
        "guarded (doubt 0, vacuums as written)": True,
        "guarded (doubt 0, vacuums drawn:0.3)": False,
        "guarded (doubt 0.3, vacuums drawn:0.3)": True,
    }
    page = report_text("r")[1]
    assert "the promise does not cover the habit drawn:0.3" in page
    assert "departs from its model with probability up to 0.3" in page


def test_a_guard_among_people_is_said_to_be_measured():
    shutil.copytree(ROOT / "tests/formats/v3/tables", "t")
    run("import", "t/moves.csv", "--rooms", "t/rooms", "--out", "r")
    page = report_text("r")[1]
    assert "Among people, a guard’s promise is measured, not proven." in page
    assert "Episodes among the same tracks are not independent" in page


@pytest.mark.slow
def test_a_guard_among_simulated_people_shows_its_trials_and_no_figure_of_a_model():
    sharewheel.simulate("market-hall", "direct:1.5", 3, safety=0.9, seed=1, out="r")
    page = report("r")[1]
    assert "That is measured, not proven" in page
    assert "minutes of simulated tracks" in page
    for unsaid in ("is proven", "best chance", "was not found", "not independent"):
        assert unsaid not in page


def test_steps_in_the_way_stand_beside_crashes():
    drive("p", None, "WWWWWW", room=crossing(), seed=1)
    drive("p", None, "WWWWWWRRR", room=crossing(), seed=1)
    (episode,) = found_in().tallies[0].episodes
    assert episode.steps_in_the_way > 0
    assert f"| {episode.steps_in_the_way}.00 | {len(episode.steps)}.0 |" in report_text("r")[1]


@pytest.mark.parametrize("bad_stretches", [6, 54])
def test_an_interval_among_the_same_tracks_covers_the_rate_of_other_hours(bad_stretches):
    """An hour is 60 stretches, in each of which everyone crashes or nobody does."""
    drive("p", None, "W", room=crossing(), seed=1)
    (made,) = sharewheel.load_recordings("r")
    rng, true, covered, as_if_independent = np.random.default_rng(0), bad_stretches / 60, 0, 0
    for _ in range(60):
        bad, moments = rng.random(60) < true, rng.integers(3600, size=400).tolist()
        episodes = [Episode(1, made.episodes[0].steps, moment=moment) for moment in moments]
        failed = [episode for episode in episodes if bad[episode.moment // 60]]
        _, low, high = failure_rate(made.header, episodes, failed)
        covered += low <= true <= high and high - low < 0.5
        as_if_independent += stats.binomtest(len(failed), 400, true).pvalue > 0.05
    assert covered >= 51 > 45 > as_if_independent
    unknown = [replace(episode, moment=None) for episode in episodes]
    assert failure_rate(made.header, unknown, []) == (0, None, None)
