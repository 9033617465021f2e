import math
from pathlib import Path

import pytest

import sharewheel
from driving.recording import Answer
from sharewheel.report.findings import findings_of
from sharewheel.report.wording import at_most, large, p_value
from tests.command import refusal, run
from tests.reports import CORRIDOR, drive, rated, report


def three_people():
    """From a to b, success rises by 1/2, 1/4 and 3/4, and the rating by 2 for all."""
    for who, a, b, rating in [
        ("ann", "U RR", "RR RR", 1),
        ("bo", "U U U RR", "U RR", 3),
        ("cy", "U", "RR LRR RR U", 5),
    ]:
        drive(who, "a", a, rated(rating), reaction=0.5)
        drive(who, "b", b, rated(rating + 2), reaction=rating)


def test_participants_means_are_paired_and_not_their_episodes():
    three_people()
    drive("ann", "practice", "U U U")
    drive("ann", "b", "LLL")  # unfinished
    drive("di", "a", "U")
    rows, page = report("r")
    t = 0.5 / (0.25 / math.sqrt(3))
    reach = 0.5 / t * 0.95 * math.sqrt(2 / (1 - 0.95**2))
    expected = {"participants": 3, "difference": 0.5, "low": 0.5 - reach, "high": 0.5 + reach}
    expected |= {"p_t": 1 - t / math.sqrt(2 + t * t), "p_wilcoxon": 0.25, "dz": 2}
    assert {key: rows["success", "a", "b"][key] for key in expected} == pytest.approx(expected)
    assert rows["steps", "a", "b"]["difference"] == pytest.approx((0.5 + 0.25 + 1) / 3)
    assert rows["reaction", "a", "b"]["difference"] == pytest.approx(2.5)
    measures = "success bumps steps steps_on_arrival path_length overrides reaction control"
    assert [key[0] for key in rows] == measures.split()
    assert "Success in “b” was 50.0 points higher than in “a”" in page
    assert "pairs with “b”, for want of a finished episode in it: di." in page
    assert "Simulated" not in page

    constant = rows["control", "a", "b"]
    assert constant["difference"] == 2
    assert [constant[key] for key in ("low", "high", "p_t", "dz")] == [None] * 4
    assert constant["p_wilcoxon"] == 0.25


def test_two_people_are_described_and_not_tested():
    for who, keys in (("ann", "U RR"), ("bo", "U")):
        drive(who, "a", keys)
        drive(who, "b", "RR")
    rows, page = report("r")
    assert (rows["success", "a", "b"]["difference"], rows["success", "a", "b"]["p_t"]) == (
        0.75,
        None,
    )
    assert "Too few participants to test" in page
    assert "We compared" not in page


def test_simulated_drivers_are_never_pooled_with_people():
    three_people()
    before, _ = report("r")
    for who in ("ann", "robot"):
        drive(who, "a", "RR", source="simulated")
        drive(who, "b", "U", source="simulated")
    rows, page = report("r")
    assert rows == before
    assert "simulated | 2 | ann (simulated) and robot" in page
    assert "corridor | a | 7 | 0 |" in page
    rows, page = report("r/robot")
    assert rows["success", "a", "b"]["simulated"]
    assert "Simulated data." in page


def test_rooms_and_sites_are_pooled_and_also_shown_apart():
    other = CORRIDOR.model_copy(update={"name": "annex"})
    drive("ann", "a", "U", site="north")
    drive("ann", "a", "RR RR RR", room=other, site="north")
    drive("ann", "b", "RR", site="north")
    drive("bo", "a", "U", site="south")
    rows, page = report("r")
    assert rows["success", "a", "b"]["difference"] == 0.25
    assert "The rooms differ between conditions for ann," in page
    assert "In annex | Success (% of episodes) | 100.0 (–) n = 1 | –" in page
    assert "At south | Success (% of episodes) | 0.0 (–) n = 1 | –" in page


def test_learning_is_each_participants_slope():
    for who, keys in (("ann", "LLRR LRR RR"), ("bo", "LLLLRR LLRR RR"), ("cy", "RR RR RR")):
        drive(who, "a", keys)
    (found,) = findings_of(sharewheel.load_recordings("r"))
    success, _, steps, *_ = found.learning_effects
    assert "no variance" in success.effect.untested
    assert (steps.effect.estimate.value, steps.effect.t) == pytest.approx((-1, -math.sqrt(3)))
    assert steps.curves == {"a": {1: 4, 2: 3, 3: 2}}
    assert not found.order_effects


def test_answers_of_every_kind():
    def noticed(value):
        return Answer("noticed", "Helped?", value, "choice")

    for who, age, said in (("ann", 20, "yes"), ("bo", 31, "no"), ("cy", None, "yes")):
        drive(who, "start", "", Answer("age", "Age?", age, "number", "start"))
        drive(who, "a", "RR", noticed("no"), rated(1, "steps"))
        drive(who, "b", "RR", noticed(said), rated(None if age else 4, "steps"))
    drive("ann", "end", "", Answer("notes", "More?", "<script>\n{{ 7 * 7 }}", "text", "end"))
    rows, page = report("r")
    assert (rows["steps", "a", "b"]["difference"], len(rows)) == (0, 7)
    assert rows["steps (question)", "a", "b"]["participants"] == 1
    assert "Mean 25.50 (standard deviation 7.78), median 25.5, from 20 to 31; 2 answers." in page
    assert "| no | 3 | 1 | yes | 0 | 2" in page
    assert "<script> {{ 7 * 7 }}" in page
    assert "<script" not in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("condition", "keys", "said"),
    [
        ("a", "L", "finished no episode | 1 | ann"),
        ("practice", "RR", "corridor | practice | none | 1"),
        ("collection", "RR", "Promised against observed"),
        ("a", "RR", "Nothing to compare."),
    ],
)
def test_next_to_no_data_still_makes_a_page(condition, keys, said):
    drive("ann", condition, keys)
    rows, page = report("r")
    assert not rows
    assert said in page


def test_recordings_without_keys_are_refused():
    drive("ann", "a", "")
    assert "no keys" in refusal("report", "r")


def test_an_answer_that_would_overflow_is_refused():
    drive("ann", "a", "RR", Answer("age", "Age?", 1e300, "number"))
    assert ".jsonl: the answer to 'age' is too large" in refusal("report", "r")


def test_a_table_that_is_imported_gives_the_same_comparisons():
    three_people()
    run("export", "r", "--out", "m.csv", "--rooms", "rooms")
    run("import", "m.csv", "--rooms", "rooms", "--out", "again")
    (before, _), (after, page) = report("r"), report("again")
    assert after["success", "a", "b"]["p_t"] == before["success", "a", "b"]["p_t"]
    assert "imported from tables" in page


def test_an_unfinished_episode_is_no_crash_and_the_interval_is_exact():
    drive("ann", "a", "RR " * 10 + "R")
    (tally,) = findings_of(sharewheel.load_recordings("r"))[0].tallies
    assert (tally.unfinished, tally.rate) == (1, pytest.approx((0, 0, 1 - 0.025**0.1)))


def test_rounding_never_flatters():
    assert [p_value(p) for p in (0.04996, 0.05004, 0.0009)] == ["0.04996", "0.050", "<\xa00.001"]
    assert [at_most(chance) for chance in (1 - 0.9, 0.10001, 0.0)] == ["10.0%", "10.1%", "0.0%"]
    assert large(7 * 10**339) == "7.0e339"
