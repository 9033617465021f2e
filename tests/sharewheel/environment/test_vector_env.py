import numpy as np
import pytest

import sharewheel
from tests.own_assistants import write_cautious
from world.rooms.room import Action, Room
from world.rooms.rules import State, rules_of

gymnasium = pytest.importorskip("gymnasium")
ROOM = "sharewheel:sharewheel/Room-v0"
CORRIDOR = Room(map=["S..T"])


@pytest.fixture(scope="module")
def guard():
    return sharewheel.guard("ward", 0.7, storm=False, episodes=1).protocol


@pytest.mark.parametrize("limit", [10_000, 2])
def test_it_answers_as_gymnasiums_own_loop_does(limit):
    """Nothing is random in this room, so the two must agree in every entry."""
    ours, plain = (
        gymnasium.make_vec(ROOM, 3, mode, room=CORRIDOR, safety=0.9, max_episode_steps=limit)
        for mode in (None, "sync")
    )
    assert type(ours).__name__ == "GridRooms" and ours.observation_space == plain.observation_space
    np.testing.assert_equal(ours.reset(seed=0), plain.reset(seed=0))
    for keys in np.random.default_rng(0).choice([3, 3, 3, 2, 0], (30, 3)):
        *found, info = ours.step(keys)
        *expected, expected_info = plain.step(keys)
        np.testing.assert_equal(found, expected)
        for name, values in expected_info.items():
            np.testing.assert_allclose(info[name] * 1.0, values * 1.0, atol=1e-12, err_msg=name)


def test_each_room_follows_the_rules_and_the_single_guard(guard):
    rooms = gymnasium.make_vec(ROOM, 8, room="ward", protocol=guard)
    rules, rng = rules_of(sharewheel.load_room("ward")), np.random.default_rng(1)
    seen, _ = rooms.reset(seed=1)
    episodes, ends = [guard.begin() for _ in range(8)], 0
    for keys in rng.choice([0, 3, 3, 1], (60, 8)):
        before, (seen, rewards, ended, _, info) = seen, rooms.step(keys)
        for n in np.flatnonzero(info["_command"]):
            state, after = (State(tuple(o[n, :2]), (tuple(o[n, 2:]),)) for o in (before, seen))
            command = Action(info["command"][n])
            assert episodes[n].decide(state.name, keys[n]).command == command.word
            assert rules.fault_in_step(state, command, after) is None
            assert rewards[n] == {"crash": -1, "target": 1, None: 0}[rules.outcome(after)]
            if ended[n]:
                episodes[n], ends = guard.begin(), ends + 1
    assert ends >= 4


def test_a_seed_repeats_and_frames_are_drawn(guard):
    rooms = gymnasium.make_vec(ROOM, 4, room="ward", protocol=guard, render_mode="rgb_array")

    def play(seed):
        rooms.reset(seed=seed)
        return [rooms.step([3] * 4)[0].tolist() for _ in range(5)]

    assert play(1) == play(1) != play(2) and play([1, 2, 3, 4]) == play([1, 2, 3, 4])
    assert len(rooms.render()) == 4 and rooms.render()[0].shape[2] == 3
    with pytest.raises(sharewheel.InputError, match="reset option"):
        rooms.reset(options={"start": 1})
    with pytest.raises(sharewheel.InputError, match="4 keys"):
        rooms.step([9, 0, 0, 0])


@pytest.mark.parametrize("limit", [-1, None])
def test_a_limit_of_steps_means_what_it_does_for_one_room(limit):
    rooms = gymnasium.make_vec(ROOM, 2, max_episode_steps=limit)
    rooms.reset(seed=1)
    assert not rooms.step([0, 0])[3].any()


def test_a_partial_reset_answers_as_gymnasiums_own_loop_does():
    infos = []
    for mode in (None, "sync"):
        rooms = gymnasium.make_vec(ROOM, 2, mode, room=CORRIDOR, safety=0.9)
        rooms.reset(seed=0)
        rooms.step([3, 3])
        infos.append(rooms.reset(options={"reset_mask": np.array([False, True])}))
    np.testing.assert_equal(*infos)


def test_rooms_that_step_in_turn_have_masks_and_any_mode_of_reset():
    rooms = gymnasium.make_vec(ROOM, 2, room=CORRIDOR, autoreset_mode="SameStep")
    rooms.reset(seed=0)
    assert [rooms.step([3, 3])[0][0, 0] for _ in range(4)] == [1, 2, 0, 1]
    assert rooms.action_masks().shape == (2, 4)


def test_other_help_is_played_room_by_room(guard):
    options = {"assistant": write_cautious(), "options": {"reach": 99}, "protocol": guard}
    rooms = gymnasium.make_vec(ROOM, 2, room="ward", **options)
    rooms.reset(seed=0)
    assert rooms.step([3, 3])[4]["command"].tolist() == [4, 4]
