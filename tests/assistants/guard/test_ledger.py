"""The promise, exactly: every way to choose keys, to some depth, whatever the plans say."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

import sharewheel
from assistants.guard.bookkeeper import Bookkeeper
from assistants.guard.guard import Guard
from tests.command import CASES
from tests.drivers import hunter, outcomes, worst_failure
from tests.guards import guard_of
from world.models.ground import MatrixGround
from world.models.nearby import Aim, Nearby
from world.rooms.room import Action, Room


def small_mdp(seed):
    """States 3 and 4 are good and bad. Odds go down to 1e-12, and there are loops and gaps."""
    rng, transitions = np.random.default_rng(seed), np.zeros((3, 5, 5))
    for action, state in np.ndindex(3, 3):
        if action == 0 or rng.random() < 0.8:
            weights = rng.choice([1, 1, 3, 9, 1e-12], 2)
            transitions[action, state, rng.choice(5, 2, replace=False)] = weights / weights.sum()
    return sharewheel.mdp_from_arrays(transitions, {"good": [3], "bad": [4]})


@pytest.mark.parametrize("seed", range(24))
def test_no_keys_break_the_promise_whatever_the_plans(seed):
    model, rng = small_mdp(seed), np.random.default_rng(seed)
    spec = 'P>={} [F "good"]' if seed % 2 else 'P<={} [F "bad"]'
    options = {"storm": False, "episodes": 1, "objective": ("ceiling", "overrides")[seed % 4 // 2]}
    best = sharewheel.guard(model, spec=spec.format(1 - seed % 2), **options).best
    safety = float(best * rng.choice([0.5, 0.9, 0.999]))
    guard = sharewheel.guard(
        model, spec=spec.format(safety if seed % 2 else 1 - safety), **options
    ).protocol
    nonsense = rng.choice([0, 1, -1, 1e30, 1e-30, 0.3, np.nan, np.inf], guard.plans.shape)
    depth = 5 if seed < 6 else 4
    for plans in (guard.plans, nonsense.astype(np.float32), rng.random(guard.plans.shape)):
        with np.errstate(all="ignore"):
            worst = worst_failure(replace(guard, plans=plans), model, model.labels["bad"], depth)
        assert worst <= 1 - safety + 1e-15


@pytest.mark.parametrize(("most", "worst"), [(0.17, 0.16), (0.25, 0.24), (0.4, 0.36)])
def test_the_papers_example_is_guarded_as_tightly_as_its_keys_allow(most, worst):
    """Each of two steps goes on toward `bad` with 0.6 or 0.4."""
    model = sharewheel.load_model(CASES / "example.json")
    guard = sharewheel.guard(
        model, spec=f'P<={most} [F "bad"]', objective="overrides", storm=False
    ).protocol
    assert worst_failure(guard, model, model.labels["bad"], 3) == pytest.approx(worst)


@pytest.mark.parametrize(("slip", "radius"), [(0, None), (0.2, None), (0, 1)])
def test_every_way_to_drive_in_a_small_room(slip, radius):
    vacuum = {
        "start": (3, 0),
        "zone": ((2, 0), (3, 1)),
        "moves": {"left": 0.5, "up": 0.25, "down": 0.25},
    }
    room = Room(map=["....T", "S...."], slip=slip, vacuum=[vacuum])
    model, guard = sharewheel.load_model(room), guard_of(room, 0.4, radius=radius)
    assert 0 < worst_failure(guard, model, model.labels["crash"], 3) <= 0.6


@pytest.mark.parametrize("objective", ["ceiling", "overrides"])
def test_what_is_handed_on_never_exceeds_what_is_left_in_exact_arithmetic(objective):
    """One command leads from state 0 to six others, with any bound, odds and plans."""
    rng, spent = np.random.default_rng(0), 0
    model = sharewheel.mdp_from_arrays(np.eye(8)[None, [1, 2, 3, 4, 5, 6, 7, 7]], {"bad": [7]})
    pattern = sharewheel.guard(
        model, spec='P<=1 [F "bad"]', objective=objective, storm=False
    ).protocol
    for _ in range(150):
        odds = rng.dirichlet(np.full(6, rng.choice([0.05, 1])))
        rows = np.vstack([[0, *odds, 0], np.eye(8)[[7] * 7]])
        ground = MatrixGround(sparse.csr_array(rows), 0, [*"01234567"], [["go"]] * 8)
        bound = np.array([0.7, *rng.choice([0, 1, 0.7, 0.7 - 1e-16, rng.random()], 6), 0])
        plans = np.sort(rng.choice([0, 1e-9, 1, 7.0], pattern.plans.shape), axis=-1)
        terms = pattern.terms.model_copy(update={"best": 0.7})
        aim = Aim(np.zeros((1, 8), int), -np.eye(8, dtype=int)[[7]], np.full((1, 8), -1), True)
        episode = Guard(terms, Nearby(ground, aim, None), bound, plans).begin()
        exact = [Fraction(chance) / sum(map(Fraction, odds)) for chance in odds]
        falls = (Fraction(0.7) - Fraction(value) for value in bound[1:7])
        risk = max(0, sum(p * fall for p, fall in zip(exact, falls, strict=True)))
        assert episode.preview(0, 0).risk >= risk
        if episode.preview(0, 0).risk <= episode.display(0).allowance:
            episode.decide(0, 0)
            handed = (
                p * Fraction(episode.display(n).allowance) for n, p in enumerate(exact, 1) if p
            )
            assert sum(handed) <= Fraction(0.7) - risk
            spent += 1
    assert spent > 100


def test_the_ledger_refuses_what_the_allowance_does_not_cover():
    guard = guard_of(Room(map=["SX.", "..T"]), 0.9)
    keeper = Bookkeeper(guard.stepper, strict=True)
    with pytest.raises(sharewheel.InputError, match="does not keep its own bound"):
        keeper.pay(keeper.look_at((1, ())), Action.RIGHT, Action.RIGHT)


@pytest.mark.parametrize(("name", "safety"), [("ward", 0.7), ("8x8-1", 0.9), ("8x8-1", 1.0)])
def test_a_hunter_who_watches_the_allowance_crashes_no_more_than_promised(name, safety):
    room = sharewheel.load_room(name)
    guard = guard_of(name, safety, objective="overrides")
    crashes, most = (
        outcomes(guard, room, hunter, 200, longest=30).count("crash"),
        200 * (1 - safety),
    )
    assert most / 4 <= crashes <= most + 2.5 * (most * safety) ** 0.5
