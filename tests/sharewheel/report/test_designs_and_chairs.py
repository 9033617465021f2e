"""A primary measure, groups, the powered chair, real logs, and what the methods say of people."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from matplotlib.lines import Line2D

import sharewheel
from sharewheel.report import stick_figures
from sharewheel.report.power import power
from sharewheel.report.steering import _refused
from sharewheel.report.style import styled
from tests.command import ROOT, run
from tests.reports import crossing, drive, report, report_text
from tests.studies import QUESTIONS, conditions, take_part, write_plan


@pytest.mark.parametrize("names", ["ab", "abc"])
def test_a_primary_measure_leads_and_is_corrected_over_its_own_pairs_alone(names):
    write_plan(conditions(**dict.fromkeys(names, "none")) + QUESTIONS, 'primary = "control"')
    for who in "pqrstu":
        take_part(who)
    rows, page = report_text("s")
    chosen = sorted((row for row in rows.values() if row["primary"]), key=lambda row: row["p_t"])
    assert {row["measure"] for row in chosen} == {next(iter(rows))[0]} == {"control"}
    assert chosen[0]["p_t_holm"] == pytest.approx(min(1, len(chosen) * chosen[0]["p_t"]))
    assert "“control” in “b” was" in page
    assert "Success in" not in page
    assert power("s").measure == "control"


def test_a_study_between_participants_is_tested_and_planned_so():
    write_plan(conditions(a="none", b="none") + QUESTIONS, 'design = "between"')
    for who in "pqrstuv":
        take_part(who)
    rows, page = report_text("s")
    row, found = rows["control", "a", "b"], power("s", measure="control")
    assert (row["design"], row["participants"], found.design) == ("between", 7, "between")
    assert found.comparisons[0].effect == row["d"]
    assert "episodes in one of 2 conditions" in page
    assert "Everyone drove one condition" in page


def test_the_methods_among_people_say_how_time_and_people_go_and_what_a_crash_is():
    drive("p", "a", "WWWRRR", room=crossing(), seed=1)
    _, page = report_text("r")
    assert "time stopped between presses" in page
    assert "People did not react to the chair" in page
    assert "A crash was a contact that the chair made" in page
    assert "| Other contacts |" in page
    assert "earlier rule" not in page


def test_recordings_by_the_earlier_rule_are_set_apart():
    shutil.copytree(ROOT / "tests/formats/v3/tables", "t")
    run("import", "t/moves.csv", "--rooms", "t/rooms", "--out", "r")
    (old,) = [r for r in sharewheel.load_recordings("r") if r.header.crash_rule == "cells"]
    drive(old.participant, "new", "WWWRRR", room=crossing(), seed=1, source=old.header.source)
    rows, page = report_text("r")
    row = rows["success", "new", "guarded (earlier rule for a crash)"]
    assert row["untested"] == "their rules for a crash differ"
    assert "An earlier rule for a crash." in page


def test_chairs_are_compared_on_seconds_and_never_steps_against_ticks():
    for n in range(3):
        own = {"seed": n, "participant": f"p{n}", "out": "r"}
        sharewheel.simulate("market-hall", "direct:3", 2, **own)
        sharewheel.simulate("market-hall", "shaky", 2, chair="powered", **own)
    rows, page = report("r")
    pair = "unassisted (grid)", "unassisted (powered chair)"
    assert {"seconds", "contacts", "least_clearance"} <= {key[0] for key in rows if key[1:] == pair}
    assert not {"steps", "overrides", "jerk"} & {key[0] for key in rows}
    assert "people gave way" in page
    assert "The stick against the command over time" in page
    assert "The rooms differ" not in page
    assert " steps and ticks in 12 episodes" in run("export", "r", "--out", "m.csv").stdout


@pytest.mark.parametrize(
    ("own", "who"), [("", "Every condition"), ('vacuums = "drawn:0.3"', "and surroundings")]
)
def test_the_methods_claim_no_more_matching_than_there_was(own, who):
    write_plan(conditions(a="none", b="none") + own, "matched = true", episodes=(0, 1, 1))
    take_part("p", source="keyboard")
    _, page = report_text("s")
    assert f"{who} met the same vacuums" in page
    assert "with seed 0 and a random secret for each person" in page


def test_a_guard_behind_an_assistant_is_credited_with_its_own_changes_alone():
    helped = {"chair": "powered", "assistant": "slow-down", "safety": 0.9}
    made = sharewheel.simulate("apartment", "shaky", 2, seed=1, **helped).recording
    steps = [step for episode in made.episodes for step in episode.steps]
    own = sum(s.command != (s.facts["proposed_forward"], s.facts["proposed_left"]) for s in steps)
    refused = sum(_refused(episode.columns).sum() for episode in made.episodes)
    assert 0 < refused == own < sum(step.overridden for step in steps)


def test_a_real_log_with_no_map_is_measured_and_claims_no_outcome():
    times = np.arange(0, 10, 0.02)
    titles = "time,x,y,heading,asked_speed,asked_turn,command_speed,command_turn"
    rows = [f"{t},{0.3 * t},0,0,0.6,0,0.3,0" for t in times]
    Path("log.csv").write_text("\n".join([titles, *rows]), encoding="utf-8")
    run("import", "log.csv", "--chair", "powered", "--out", "r")
    _, page = report("r")
    for said in ("Agreement | 1.000", "contribution | 0.500", "length (m) | 3.0", "no map"):
        assert said in page
    assert not [
        word for word in ("Success", "episode never ended", "Promised against") if word in page
    ]

    (recording,) = sharewheel.load_recordings("r")
    with styled():
        figure = stick_figures.sticks({"a": (recording.room.chair, recording.episodes[0])})
    speeds = [line.get_ydata() for line in figure.findobj(Line2D) if len(line.get_ydata()) > 99]
    assert np.mean(speeds[:3], axis=1) == pytest.approx([0.6, 0.3, 0.3], abs=0.01)
