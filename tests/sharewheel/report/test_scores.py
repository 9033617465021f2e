from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sharewheel
from driving.recording import Answer
from sharewheel.moves_csv.scores import cronbach_alpha
from tests.command import run
from tests.reports import drive, report_text


def items(calm, tense, when="block"):
    return (
        Answer("calm", "Calm?", calm, "scale", when, 5, "ease"),
        Answer("tense", "Tense?", tense, "scale", when, 5, "ease", reversed=True),
    )


def four_people():
    """In a the points are (1, 2), (3, 3), (5, 4) and (2, skipped); in b all agree perfectly."""
    for who, a, b in [("p", (1, 4), 2), ("q", (3, 3), 5), ("r", (5, 2), 5), ("s", (2, None), 1)]:
        drive(who, "a", "RR", *items(*a))
        drive(who, "b", "RR", *items(b, 6 - b))


def test_alpha_is_that_of_the_mean_covariance():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(30, 1)) + rng.normal(size=(30, 4))
    covariances = np.cov(rows.T)
    own, shared = np.diag(covariances).mean(), covariances[np.triu_indices(4, 1)].mean()
    assert cronbach_alpha(rows.tolist()) == pytest.approx(4 * shared / (own + 3 * shared))


@pytest.mark.parametrize("rows", [[], [[1, 2], [2, 3]], [[1], [2], [3]], [[1, 3], [2, 2], [3, 1]]])
def test_alpha_has_no_value_without_three_people_two_items_and_some_variance(rows):
    assert cronbach_alpha(rows) is None


def test_a_score_is_compared_in_place_of_its_items():
    four_people()
    rows, page = report_text("r")
    assert (rows["ease", "a", "b"]["participants"], rows["ease", "a", "b"]["difference"]) == (3, 1)
    assert not {"calm", "tense"} & {measure for measure, *_ in rows}
    assert "tense, reversed | 3.00 | 3.25" in page
    assert "Cronbach’s alpha | 0.89 | 1.00" in page  # 2 · (1 − (4 + 1) / 9)
    assert "mean of 2 items, 1 of them reversed (Cronbach’s alpha 0.89 to 1.00 across" in page
    assert sharewheel.power("r", measure="ease").comparisons[0].difference == 1


def test_the_tables_have_the_points_the_scores_and_the_reports_alpha():
    four_people()
    for who, ratings in (("p", (1, 1)), ("robot", (5, 5))):
        drive(who, "a", "RR", *items(*ratings), source="simulated")
    run("export", "r", "--out", "m.csv")
    scores = pd.read_csv("m-scores.csv").query("counted == 1 and condition == 'a'")
    assert scores["value"].tolist() == pytest.approx([1.5, 3, 4.5, np.nan], nan_ok=True)
    assert scores["alpha"].tolist() == pytest.approx([8 / 9] * 4)
    ratings = pd.read_csv("m-ratings.csv").query("counted == 1 and participant == 'p'")
    shown = ratings.query("condition == 'a'")[["rating", "reversed", "points"]]
    assert shown.to_numpy().tolist() == [[1, 0, 1], [4, 1, 2]]
    assert "scores,alpha," in Path("m-codebook.csv").read_text(encoding="utf-8")


def test_a_score_at_the_end_is_described():
    for who, ratings in (("p", (1, 4)), ("q", (3, 3)), ("r", (5, 2))):
        drive(who, "a", "RR")
        drive(who, "end", "", *items(*ratings, when="end"))
    page = report_text("r")[1]
    assert "Score (standard deviation) | 3.00 (1.50) | Cronbach’s alpha | 0.89" in page
