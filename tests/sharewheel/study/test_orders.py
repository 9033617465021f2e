import random
import shutil
from collections import Counter
from itertools import pairwise
from pathlib import Path

import pytest

from sharewheel.study.enrolment import Enrolment
from sharewheel.study.orders import balanced_orders, next_order
from sharewheel.study.participation import taking_part
from sharewheel.study.plan import load_plan
from tests.command import run, run_json
from tests.studies import at_page, conditions, study_in, take_part, write_plan


@pytest.mark.parametrize("size", range(1, 10))
def test_each_condition_has_each_place_and_each_predecessor_equally_often(size):
    orders = balanced_orders("abcdefghi"[:size])
    places = Counter(pair for order in orders for pair in enumerate(order))
    follows = Counter(pair for order in orders for pair in pairwise(order))
    assert len(set(orders)) == len(orders) == (2 * size if size % 2 and size > 1 else size)
    assert (len(places), len(set(places.values()))) == (size**2, 1)
    assert len(follows) == size * (size - 1)
    assert len(set(follows.values())) <= 1


@pytest.mark.parametrize("names", ["ab", "abc", "abcd", "abcde"])
def test_those_who_finish_stay_balanced_whoever_leaves(names):
    rng, finished, left = random.Random(0), [], []
    for _ in range(200):
        (left if rng.random() < 0.4 else finished).append(
            next_order(balanced_orders(names), 7, finished, left)
        )
        counts = [finished.count(order) for order in balanced_orders(names)]
        assert max(counts) - min(counts) <= 1


@pytest.mark.parametrize("seed", range(6))
def test_three_people_already_fill_a_latin_square(seed):
    orders = []
    for _ in range(3):
        orders.append(next_order(balanced_orders("abc"), seed, orders, []))
    assert [sorted(place) for place in zip(*orders, strict=True)] == [list("abc")] * 3


def test_leavers_use_up_no_order():
    write_plan(episodes=(1, 1, 1))
    for number in range(6):
        assert take_part(f"early{number}", leaves=at_page("Practice"))["order"] == ()
        if number % 2:
            assert take_part(f"late{number}", leaves=at_page("Part 3 of 3"))["order"]
        take_part(f"p{number}")
    study = study_in("s")
    assert sorted(person.order for person in study.finished) == sorted(study.orders)
    assert Counter(person.left_out for person in study.left_out) == {"did not finish": 9}


def test_those_at_other_stations_count_until_they_leave():
    write_plan(conditions(a="none", b="none"))
    materials = load_plan("plan.toml")
    take_part("gone", leaves=at_page("Part 2 of 2"))
    with taking_part(materials, "one", "simulated", Path("s")) as one:
        assert one.take_order() == ("b", "a")
        with taking_part(materials, "two", "simulated", Path("s")) as two:
            assert two.take_order() == ("a", "b")
            assert take_part("three")["order"] == ("b", "a")
        assert take_part("four")["order"] == ("a", "b")
        assert take_part("five")["order"] == ("a", "b")


def test_each_site_is_balanced_and_neither_a_copy_nor_damage_disturbs(caplog):
    write_plan(conditions(a="none", b="none"))
    assert take_part("n1", site="north")["order"] == take_part("s1", site="south")["order"]
    take_part("n2", site="north")
    shutil.copytree("s/n1", "s/n1 (copy)")
    for damaged in ("s/s1/study.json", "s/roll.json"):
        Path(damaged).write_text("{", encoding="utf-8")
    assert take_part("n3", site="north")["order"] == ("a", "b")
    assert "s1" in caplog.text


def test_between_people_each_drives_one_condition_and_the_groups_stay_even():
    tables = conditions(a="none", b="none", c="protocol")
    write_plan(tables, 'design = "between"', episodes=(0, 2, 1))
    for number in range(6):
        if number % 2:
            take_part(f"left{number}", leaves=at_page("Part 1 of 1"))
        found = take_part(f"p{number}")
        assert found["complete"]
        assert [block["condition"] for block in found["blocks"][2:]] == [*found["order"]]
        assert any(call[0] == "train" for call in found["calls"]) == (found["order"] == ("c",))
    study = study_in("s")
    assert sorted(person.order for person in study.finished) == sorted(2 * study.orders)
    assert len(study.left_out) == 3


def test_between_people_the_next_condition_is_drawn_by_lot():
    given = []
    for _ in range(60):
        given.append(next_order([("a",), ("b",), ("c",)], 0, given, []))
    rounds = {tuple(given[first : first + 3]) for first in range(0, 60, 3)}
    assert len(rounds) == 6
    assert all(len(set(one)) == 3 for one in rounds)


def test_enrolling_reads_nobody_who_came_before_but_one_of_each_setup(monkeypatch):
    write_plan(conditions(a="none", b="none"), episodes=(0, 1, 1))
    run("study", "plan.toml", "--simulate", "hasty", "--participants", 9, "--out", "s")
    take_part("left", leaves=at_page("Part 2 of 2"))
    read, real = [], Enrolment.read
    monkeypatch.setattr(Enrolment, "read", lambda path: read.append(path.parent.name) or real(path))
    found = run_json("study", "plan.toml", "--simulate", "hasty", "--participant=z", "--out=s")
    assert set(read) <= {"left", "pilot001", "z"}
    assert found["order"] == ["b", "a"]


def test_a_roll_that_is_out_of_date_is_put_right():
    write_plan(conditions(a="none", b="none"), episodes=(0, 1, 1))
    take_part("slow", leaves=at_page("Part 2 of 2"))
    take_part("gone")
    old = Path("s/roll.json").read_bytes()
    assert take_part("slow")["order"] == ("a", "b")
    shutil.rmtree("s/gone")
    Path("s/roll.json").write_bytes(old)
    assert take_part("next")["order"] == ("b", "a")
    assert take_part("last")["order"] == ("a", "b")
