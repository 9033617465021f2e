from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import sharewheel
from driving.recording import Episode
from sharewheel.report.findings import findings_of
from tests.command import SAFE, refusal, run
from tests.reports import CORRIDOR, drive, report
from tests.rooms import HALL
from world.rooms.room import Room

DESK = Room(name="desk", map=HALL.map, vacuum=HALL.vacuum, places={"desk": [[0, 2], [0, 2]]})


def protocol(spec=f"P>=0.9 {SAFE}", room=HALL, blend=0, **options):
    return sharewheel.synthesize(
        room, "direct:1.5", spec, blend=blend, storm=False, **options
    ).protocol


def found_in(*recordings):
    (found,) = findings_of(recordings)
    return found


def test_a_guard_that_was_built_on_the_spot():
    guard = sharewheel.guard(HALL, 0.8, storm=False).protocol
    played = sharewheel.simulate(HALL, "uniform", 40, protocol=guard, seed=1, out="r")
    _, page = report("r")
    crashes, steps = 1 - played.success_rate, round(40 * played.mean_steps)
    assert f"hall | guarded | 40 | 0 | ≤ 20.0% | {crashes:.1%} |" in page
    assert (
        "For any keys, the probability of a crash is at most 20.0%. Arrival is not promised" in page
    )
    assert "Simulated, with the driver direct:1.5: the overrides that each safety costs" in page
    (spent,) = found_in(played.recording).spending
    assert (spent.judged, spent.refused) == (steps, round(40 * played.overrides_per_episode))
    assert (spent.harmless, spent.first) == (0, pytest.approx(guard.terms.best - 0.8))


def test_a_guards_file_is_named_like_a_protocols():
    sharewheel.save_protocol(sharewheel.guard(HALL, 0.8, storm=False).protocol, "g.npz")
    drive("ann", "a", "RR")
    assert "made for 'hall'" in refusal("report", "r", "--protocol", "g.npz")
    sharewheel.simulate(HALL, "hasty", 2, out="h")
    assert "Simulated, as nobody here drove with it" in report("h", "--protocol", "g.npz")[1]


def test_one_word_for_different_help_is_split():
    for safety in (0.5, 0.9):
        drive("ann", None, "RR", assistant=sharewheel.guard(CORRIDOR, safety, storm=False).protocol)
    drive("ann", None, "RR")
    names = found_in(*sharewheel.load_recordings("r")).cohort.conditions
    assert names == ["unassisted", "guarded (guard 0.5)", "guarded (guard 0.9)"]


def test_a_broken_promise_is_said_even_if_others_hide_it():
    helper = protocol()

    def ending(who, crashes, unfinished=0):
        made = sharewheel.simulate(HALL, "direct:1.5", 30, protocol=helper, seed=1, participant=who)
        last = {episode.outcome: episode.steps for episode in made.recording.episodes}
        steps = [last["crash"]] * crashes + [last["target"]] * (20 - crashes)
        steps += [last["target"][:1]] * unfinished
        return replace(made.recording, episodes=tuple(Episode(*pair) for pair in enumerate(steps)))

    (tally,) = found_in(ending("ann", 8), *(ending(who, 0) for who in "bcd")).tallies
    assert (tally.rate.value, tally.broken(), tally.broken_for) == (0.1, False, ["ann"])
    assert not tally.over
    assert found_in(ending("ann", 8)).tallies[0].broken()
    assert not found_in(ending("ann", 8, unfinished=60)).tallies[0].broken()


@pytest.mark.parametrize(
    ("options", "curve"),
    [({"arbitration": "gentle"}, True), ({"objective": "overrides"}, False)],
)
def test_the_curve_is_drawn_only_where_deviation_was_the_objective(options, curve):
    sharewheel.save_protocol(protocol(**options), "r/help.npz")
    sharewheel.simulate(HALL, "direct:1.5", 1, protocol="r/help.npz", out="r")
    page = report("r")[1]
    assert "The percent chance of arriving from each cell" in page
    assert ("Safety against deviation" in page) == curve


def test_under_drift_every_output_promises_the_worst_case():
    (promise,) = (helper := protocol(blend="risk", drift=0.05)).terms.specs
    made = sharewheel.simulate(HALL, "direct:1.5", 1, protocol=helper, out="r").recording
    run("export", "r", "--out", "m.csv")
    promised = [
        pd.read_csv("m-episodes.csv")["promised_success"][0],
        1 - found_in(made).tallies[0].promised,
        sharewheel.monitor("r")[0].promised_success,
    ]
    assert promised == pytest.approx([promise.worst] * 3)
    assert promise.worst < promise.blended - 0.01


def _visits_desk(episode):
    return any(step.after.cell == (0, 2) for step in episode.steps)


@pytest.mark.parametrize(
    ("spec", "promised", "goes_well"),
    [
        ('P>=0.6 [F<=7 "target"]', 0.4, lambda e: e.arrived and len(e.steps) <= 7),
        ('P>=0.5 [F ("desk" & F "target")]', 0.5, lambda e: e.arrived and _visits_desk(e)),
        ('P>=0.95 [G !"desk"]', 0.05, lambda e: not _visits_desk(e)),
        ('P<=0.05 [F "desk"]', 0.05, lambda e: not _visits_desk(e)),
    ],
)
def test_episodes_are_judged_by_a_deadline_or_an_errand(spec, promised, goes_well):
    made = sharewheel.simulate(DESK, "direct:1.5", 150, protocol=protocol(spec, DESK), seed=1)
    ((_, tally),) = found_in(made.recording).other_promises
    assert tally.failures == sum(not goes_well(episode) for episode in made.recording.episodes) > 0
    assert tally.promised == pytest.approx(promised, abs=1e-4)
    assert tally.rate.low < promised < tally.rate.high


def test_a_guard_for_a_place_promises_nothing_about_crashes():
    guard = sharewheel.guard(DESK, spec='P<=0.3 [F "desk"]', storm=False).protocol
    made = sharewheel.simulate(DESK, "uniform", 50, protocol=guard, seed=1, out="r").recording
    visits = sum(map(_visits_desk, made.episodes)) / 50
    page = report("r")[1]
    assert "desk | guarded | 50 | 0 | – |" in page
    assert f'not (F "desk") | 50 | ≤ 30.0% | {visits:.1%} |' in page


def test_a_floor_is_reported_from_its_recordings_alone():
    sharewheel.simulate("floor", "direct:1.5", 2, seed=1, out="r")
    assert "floor 39 × 30 cells, 14 randomly moving vacuums" in report("r")[1]
    assert Path("out/report.html").read_text(encoding="utf-8").count("<img") == 4
