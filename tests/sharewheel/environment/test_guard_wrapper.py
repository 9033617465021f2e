import numpy as np
import pytest

import sharewheel

gymnasium = pytest.importorskip("gymnasium")

from sharewheel.environment import GuardWrapper, mdp_from_table  # noqa: E402


def lake_guard(env, spec='P<=0.1 [F "hole"]'):
    letters = env.unwrapped.desc.ravel()
    model = mdp_from_table(env.unwrapped.P, {"hole": letters == b"H", "goal": letters == b"G"})
    return sharewheel.guard(model, spec=spec, storm=False, episodes=1)


def share_in_holes(env, episodes):
    rng, fell = np.random.default_rng(0), 0
    for episode in range(episodes):
        env.reset(seed=episode)
        ended = cut_off = False
        while not (ended or cut_off):
            _, reward, ended, cut_off, _ = env.step(int(rng.choice([1, 2])))
        fell += ended and reward == 0
    return fell / episodes


def test_a_reckless_agent_keeps_the_promise_on_the_frozen_lake():
    env = gymnasium.make("FrozenLake-v1", max_episode_steps=30)
    assert share_in_holes(env, 100) > 0.8
    assert share_in_holes(GuardWrapper(env, lake_guard(env).protocol), 100) <= 0.1 + 0.07


def test_the_best_chance_on_the_lake_is_the_known_one():
    """With unlimited steps the slippery 4x4 lake is crossed with a chance of 14/17."""
    result = lake_guard(gymnasium.make("FrozenLake-v1"), 'P>=0.5 [!"hole" U "goal"]')
    assert result.best == pytest.approx(14 / 17, abs=1e-4)


def test_a_step_that_the_model_rules_out_is_refused():
    firm, slippery = (gymnasium.make("FrozenLake-v1", is_slippery=on) for on in (False, True))
    with pytest.raises(sharewheel.InputError, match="follow"):
        share_in_holes(GuardWrapper(slippery, lake_guard(firm).protocol), 5)


def test_what_is_no_guard_or_table_is_refused():
    with pytest.raises(sharewheel.InputError, match="no guard"):
        GuardWrapper(gymnasium.make("FrozenLake-v1"), None)
    with pytest.raises(sharewheel.InputError, match="numbered from 0"):
        mdp_from_table({"a": {}}, {})


def test_a_label_that_nothing_reaches_is_refused():
    cliff = gymnasium.make("CliffWalking-v1").unwrapped
    with pytest.raises(sharewheel.InputError, match="leads to 'cliff'"):
        mdp_from_table(cliff.P, {"cliff": cliff._cliff.ravel()}, initial=36)


def test_no_way_leads_on_from_where_the_episode_ends():
    table = {
        0: {0: [(1.0, 1, 0, True)]},
        1: {0: [(1.0, 2, 0, False)]},
        2: {0: [(1.0, 0, 0, False)]},
    }
    table[0][1] = [(0.5, 1, 0, True), (0.5, 2, 0, False)]
    model = mdp_from_table(table, {"goal": [2]})
    assert sharewheel.guard(model, spec='P>=0.9 [F "goal"]', storm=False).status == "infeasible"


def test_a_taxi_keeps_its_own_mask_and_may_begin_anywhere():
    taxi = gymnasium.make(max(name for name in gymnasium.registry if name.startswith("Taxi")))
    start, own = taxi.reset(seed=1)
    bad = [state for state in range(500) if tuple(taxi.unwrapped.decode(state))[:2] == (2, 0)]
    model = mdp_from_table(taxi.unwrapped.P, {"bad": bad}, initial=int(start))
    guard = sharewheel.guard(model, spec='P<=0.1 [F "bad"]', storm=False, episodes=1).protocol
    taxi = GuardWrapper(taxi, guard)
    assert taxi.reset(seed=1)[1]["action_mask"].tolist() == own["action_mask"].tolist()
    taxi.reset(seed=2)
    assert taxi.step(0)[4]["covered"]
