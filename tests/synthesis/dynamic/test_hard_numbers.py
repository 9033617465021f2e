"""Slow chains, tiny values, end components and ties, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import sharewheel
from assistants.protocol.arbitration import Arbitration
from synthesis.dynamic import bellman, choices, direct, written_out
from synthesis.dynamic.checker import measure, under_drift
from synthesis.dynamic.choices import Box, anything, follow
from synthesis.dynamic.elimination import Budget, Elimination
from synthesis.dynamic.task import demand_of
from synthesis.logic.spec import parse_spec
from tests.command import CASES, SAFE
from tests.rooms import BUSY
from world.machine.clock import Clock

SLOW, WIN = CASES / "slow.json", '[F "win"]'


def mdp(states, actions, labels, initial=0):
    """Each action is a list of (states, successors, probability). Every step costs 1."""
    matrices = []
    for moves in actions:
        rows, columns, odds = zip(*(np.broadcast_arrays(*move) for move in moves), strict=True)
        entries = np.hstack(odds), (np.hstack(rows), np.hstack(columns))
        matrices.append(sparse.csr_array(entries, (states, states)))
    costs = {"steps": np.ones((states, len(actions)))}
    return sharewheel.mdp_from_arrays(matrices, labels, costs, initial)


def best(model, spec, choice=None, sign=1):
    task = demand_of(parse_spec(spec), model).task
    choice = choice or anything(model.uniform())
    return measure(model, task if sign > 0 else task.negated(), choice, Clock()).times(sign)


def assert_encloses(bounds, value):
    assert bounds.tight
    assert bounds.lower <= value <= bounds.upper


def test_a_slow_chain_is_violated_and_can_be_mended():
    (verdict,) = sharewheel.verify(SLOW, f"P<=0.1 {WIN}", human="uniform", storm=False)
    assert (verdict.holds, verdict.value) == (False, 0.5)
    result = sharewheel.synthesize(SLOW, "uniform", f"P>=0.6 {WIN}", blend=0, storm=False)
    assert result.deviation_lower_bound <= 0.2 <= result.deviation < 0.2001
    assert result.optimal
    result = sharewheel.synthesize(SLOW, "uniform", f"P>=0.76 {WIN}", blend=0, storm=False)
    assert (result.status, result.specs[0].best) == ("infeasible", 0.75)


def test_a_slow_chain_under_drift():
    (verdict,) = sharewheel.verify(SLOW, f"P=? {WIN}", human="uniform", drift=0.1, storm=False)
    assert (verdict.min, verdict.max) == (0.45, 0.55)


def test_a_way_out_below_rounding():
    model = sharewheel.load_model(CASES / "sticky.json")
    assert_encloses(best(model, 'R=? [F "end"]'), 2)
    model.initial, model.reachable[1] = 1, True
    assert_encloses(best(model, 'R=? [F "end"]'), 1e17)


@pytest.mark.parametrize("half", [20, 100, 400])
def test_the_chain_of_haddad_and_monmege(half):
    left, right = np.arange(1, half), np.arange(half + 1, 2 * half)
    moves = [(half, half - 1, 0.7), (half, half + 1, 0.3), (left, left - 1, 0.5)]
    moves += [(right, right + 1, 0.5), (left, half, 0.5), (right, half, 0.5)]
    model = mdp(2 * half + 1, [moves], {"goal": [0], "end": [0, 2 * half]}, half)
    assert_encloses(best(model, 'P=? [F "goal"]'), 0.7)
    assert_encloses(best(model, 'R=? [F "end"]'), 3 * 2 ** (half - 1) - 2)


def test_tiny_probabilities_keep_their_digits():
    steps = np.arange(100)
    actions = [[(steps, steps + 1, odds), (steps, 101, 1 - odds)] for odds in (0.5, 0.75)]
    model = mdp(102, actions, {"goal": [100]})
    assert_encloses(best(model, 'P=? [F "goal"]'), 0.75**100)
    assert_encloses(best(model, 'P=? [F "goal"]', sign=-1), 0.5**100)


def test_a_long_walk_needs_no_decimals(monkeypatch):
    monkeypatch.setattr(direct, "_MAX_EDGES", 0)
    inner = np.arange(1, 4000)
    model = mdp(
        4001, [[(inner, inner - 1, 0.5), (inner, inner + 1, 0.5)]], {"end": [0, 4000]}, 1000
    )
    assert_encloses(best(model, 'R=? [F "end"]'), 1000 * 3000)


def test_what_is_too_large_to_settle_is_left_open(monkeypatch):
    monkeypatch.setattr(direct, "_MAX_EDGES", 0)
    model = sharewheel.load_model(SLOW)
    bounds = best(model, f"P=? {WIN}", follow(model.uniform()))
    assert not bounds.tight
    assert bounds.lower <= 0.5 <= bounds.upper
    result = sharewheel.synthesize(SLOW, "uniform", f"P>=0.6 {WIN}", blend=0, storm=False)
    assert (result.status, result.specs[0].human) == ("unknown", None)


def test_a_cost_of_zero_is_decided_on_the_graph():
    free, fuel = CASES / "free.json", 'R{{"fuel"}}{} [F "end"]'
    result = sharewheel.synthesize(free, "uniform", fuel.format("<=0"), blend=0, storm=False)
    assert (result.deviation, result.optimal, result.specs[0].blended) == (0.5, True, 0)
    result = sharewheel.synthesize(free, "uniform", fuel.format("<=0"), blend=1e-20, storm=False)
    assert result.status != "satisfied"
    specs = [fuel.format(bound) for bound in (">0", "<=0", ">=0", "<0")]
    verdicts = sharewheel.verify(free, specs, storm=False)
    assert [verdict.holds for verdict in verdicts] == [False, False, True, False]


@pytest.mark.parametrize(
    ("leak", "bound", "holds"),
    [(0, ">=0.3", True), (0, ">0.3", False), (1e-10, ">=0.3", False), (1e-20, ">=0.3", None)],
)
def test_a_tie_is_one_only_in_fractions(leak, bound, holds):
    moves = [(0, 1, 0.1), (0, 2, 0.2), (0, 3, 0.7), (1, 2, 1 - leak), (1, 3, leak)]
    model = mdp(4, [moves], {"win": [2]})
    (verdict,) = sharewheel.verify(model, f"P{bound} {WIN}", human="uniform", storm=False)
    assert verdict.holds is holds


@pytest.mark.parametrize(
    ("room", "value"), [("ward", 0.976634), (CASES.parent / "floors/floor-3.toml", 0.880162)]
)
def test_the_best_case_closes_with_slip_and_wait(room, value):
    bounds = best(sharewheel.load_model(room), f"P=? {SAFE}")
    assert bounds.tight
    assert bounds.value == pytest.approx(value, abs=1e-6)


@pytest.mark.parametrize("spec", [f"P=? {SAFE}", 'R{"bumps"}=? [F "done"]'])
def test_a_room_in_stages_is_the_same_room(spec, monkeypatch):
    model = sharewheel.load_model(BUSY)
    human = sharewheel.load_human("direct:1.5").strategy(model)
    rule = Arbitration(np.full_like(human, 0.6), model.uniform())
    box = Box(human, np.full(model.states, 0.2), 0.1)
    options = follow(human), box, replace(box, price=0.3), under_drift(human, rule, 0.2)
    swept = [best(model, spec, choice) for choice in options]
    monkeypatch.setattr(bellman, "SMALL", model.states)
    assert written_out.transitions(model) < model.transitions
    for choice, known in zip(options, swept, strict=True):
        staged = best(model, spec, choice)
        assert (staged.slow, known.slow) == (True, False)
        assert known.lower <= staged.lower <= staged.upper <= known.upper


@pytest.mark.parametrize("price", [0.0, 0.4])
def test_numpy_and_the_kernel_find_the_same_strategy(price, monkeypatch):
    rng = np.random.default_rng(0)
    box = Box(np.ascontiguousarray(rng.dirichlet(np.ones(4), 200).T), rng.random(200), 0.2, price)
    q = rng.integers(0, 4, (4, 200)) / 3
    plain = box.best(q)
    monkeypatch.setattr(choices, "_COMPILED_FROM", 0)
    assert box.best(q) == pytest.approx(plain, abs=1e-15)


def test_a_chance_too_small_for_a_double_is_not_zero():
    steps = np.arange(4)
    model = mdp(6, [[(steps, steps + 1, 1e-100), (steps, 5, 1.0)]], {"win": [4], "lose": [5]})
    specs = [f"P<=0 {WIN}", f"P>0 {WIN}", 'P>=1 [F "lose"]', f"P<=1e-300 {WIN}"]
    verdicts = sharewheel.verify(model, specs, human="uniform", storm=False)
    assert [verdict.holds for verdict in verdicts] == [False, True, False, True]


def test_a_chain_beyond_the_budget_is_given_up_before_any_arithmetic():
    class Unused(int):
        def __truediv__(self, other):
            raise AssertionError("a weight was divided")

        def __radd__(self, other):
            return self

    sources, targets = np.nonzero(1 - np.eye(60, 61))
    weights = np.array([Unused(1)] * len(sources), dtype=object)
    with pytest.raises(sharewheel.NoAnswerError, match="too large"):
        Elimination(60, sources, targets, weights, Budget(Clock(), 50_000))
