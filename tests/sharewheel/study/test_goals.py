from collections import Counter
from pathlib import Path

import pytest

import sharewheel
from sharewheel.study.goals import schedule
from tests.command import refusal, run, run_json
from tests.studies import change_plan, conditions, take_part, write_plan

FORK = """map = "T...T\\n.....\\n..S.T"
[places]
west = [[0, 2], [0, 2]]
east = [[4, 2], [4, 2]]
"""
GOALS = 'goals = ["West", "east", "4,0"]'
PILOT = "study", "plan.toml", "--simulate", "direct:9", "--out", "s", "--participant", "a"


@pytest.fixture(autouse=True)
def _fork(_away_from_the_desk):
    Path("fork.toml").write_text(FORK, encoding="utf-8")
    write_plan(conditions(a="none", b="none"), GOALS, '"fork.toml"', (0, 1, 6))


def goals_driven(folder="s"):
    found = {}
    for recording in sharewheel.load_recordings(folder):
        block = found.setdefault((recording.header.condition, recording.room.name), {})
        block |= {episode.number: episode.goal for episode in recording.finished}
    return {key: [block[number] for number in sorted(block)] for key, block in found.items()}


@pytest.mark.parametrize("rounds", range(1, 12))
def test_no_goal_is_ever_two_rounds_ahead_of_another(rounds):
    drawn = [schedule("abcd", rounds, seed) for seed in range(20)]
    for goals in drawn:
        counts = [goals.count(goal) for goal in "abcd"]
        assert sum(counts) == rounds
        assert max(counts) - min(counts) <= 1
    assert {goals[-1] for goals in drawn} == set("abcd")


def test_every_condition_has_the_same_goals_and_the_driver_heads_for_them():
    assert not run(*PILOT).stderr
    first, second = goals_driven().values()
    assert first == second
    assert Counter(first) == {"west": 2, "east": 2, "4,0": 2}
    recordings = sharewheel.load_recordings("s")
    assert all(e.reached_goal(r.room) for r in recordings for e in r.episodes)


@pytest.mark.parametrize("episode", [1, 2, 5])
def test_a_round_that_was_cut_off_is_repeated_with_its_goal(episode):
    take_part("a", "whole")
    take_part("a", "cut")
    (path,) = Path("cut/a").glob("*-b-*")
    lines = path.read_text(encoding="utf-8").splitlines(keepends=True)
    first = next(n for n, line in enumerate(lines) if line.startswith(f'{{"episode":{episode},'))
    path.write_text("".join(lines[: first + 1]), encoding="utf-8")
    assert take_part("a", "cut")["complete"]
    assert sum(len(r.episodes) for r in sharewheel.load_recordings("cut")) == 13
    assert goals_driven("cut") == goals_driven("whole")


def test_each_room_has_those_of_the_goals_that_it_holds_and_a_condition_may_have_its_own():
    tables = conditions(a="none", b="none") + 'goals = ["east", "3,2"]'
    write_plan(tables, 'goals = ["west", "3,2"]', '["fork.toml", "hall.toml"]', (0, 1, 1))
    take_part("a")
    assert goals_driven() == {
        ("a", "fork"): ["west"],
        ("b", "fork"): ["east"],
        ("a", "hall"): ["3,2"],
        ("b", "hall"): ["3,2"],
    }


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"east"', '"eats"', "line 2: goals: fork has no exit 'eats' to be a goal. Did you mean"),
        ('"fork.toml"', '["fork.toml", "hall.toml"]', "line 2: goals: none of these is an exit of"),
        ('"none"', '"protocol"', "line 2: goals: the protocol of 'a' is made for one way"),
    ],
)
def test_goals_that_cannot_be_driven_are_refused_before_anyone_starts(old, new, said):
    change_plan(old, new)
    assert f"plan.toml, {said}" in refusal(*PILOT)
    assert not Path("s").exists()


def test_goals_that_do_not_fill_a_block_equally_get_one_warning():
    change_plan("block = 6", "block = 4")
    assert run(*PILOT).stderr.count("Make `block` a multiple of 3") == 1


def test_goals_may_not_change_under_a_participant():
    run(*PILOT)
    change_plan(', "4,0"', "")
    assert "began with a different `goals`" in refusal(*PILOT)


@pytest.mark.slow
def test_the_bundled_study():
    asked = "--simulate", "direct:3", "--key-errors", 0.1, "--participants", 1, "--out", "s"
    assert run_json("study", "goals", *asked)["complete"]
    blocks = {r.header.condition: r for r in sharewheel.load_recordings("s") if r.header.block}
    assert {name: (r.header.help, r.header.safety) for name, r in blocks.items()} == {
        "alone": ("none", None),
        **{name: (name, 0.9) for name in ("predictive", "hindsight", "keep-going")},
    }
    assert len({tuple(episode.goal for episode in r.episodes) for r in blocks.values()}) == 1
    presses = {name: sum(e.presses for e in r.episodes) for name, r in blocks.items()}
    assert presses.pop("keep-going") < min(presses.values()) / 1.5
    items = Counter((a.score, a.reversed) for a in blocks["alone"].answers if a.score)
    assert items == {(s, r): 1 for s in ("control", "effort", "trust") for r in (False, True)}
