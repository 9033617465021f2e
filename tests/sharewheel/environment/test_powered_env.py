import numpy as np
import pytest

import sharewheel
from world.rooms.room import Room

gymnasium = pytest.importorskip("gymnasium")

from sharewheel.environment.powered_view import Lookout  # noqa: E402

ROOM = "sharewheel:sharewheel/Room-v0"
CORRIDOR = Room(map=["......", "S....T", "......"])


@pytest.mark.filterwarnings("error")
def test_it_passes_gymnasiums_check_and_draws_frames():
    from gymnasium.utils.env_checker import check_env

    check_env(gymnasium.make(ROOM, room="ward", chair="powered").unwrapped)


def test_the_first_tick_follows_the_chairs_figures():
    room = gymnasium.make(ROOM, room=CORRIDOR, chair="powered")
    before, _ = room.reset(seed=0)
    after, *_ = room.step((1, 0))
    assert after[4] == pytest.approx(0.8 * 0.05)
    assert np.hypot(*(after - before)[:2]) == pytest.approx(0.8 * 0.05**2, abs=1e-6)
    with pytest.raises(sharewheel.InputError, match="stick"):
        room.step((np.nan, 0))


@pytest.mark.parametrize("safety", [None, 0.9])
def test_many_rooms_answer_as_gymnasiums_own_loop_does(safety):
    asked = {"room": CORRIDOR, "chair": "powered", "safety": safety, "max_episode_steps": 130}
    ours, plain = (gymnasium.make_vec(ROOM, 2, mode, **asked) for mode in (None, "sync"))
    assert type(ours).__name__ == "PoweredRooms"
    np.testing.assert_allclose(ours.reset(seed=0)[0], plain.reset(seed=0)[0])
    rewards = bumps = 0
    for _ in range(200):
        (*found, info), (*expected, said) = (
            e.step(np.array([[1, 0], [1, 0.3]])) for e in (ours, plain)
        )
        for one, other in zip(found, expected, strict=True):
            np.testing.assert_allclose(one * 1.0, other * 1.0, atol=1e-4)
        for name in {"command", "overridden", "bumped"} & set(said):
            np.testing.assert_allclose(info[name] * 1.0, said[name] * 1.0, atol=1e-4)
        rewards, bumps = rewards + found[1][0], bumps + info["bumped"].sum()
    assert rewards >= 1 and bool(bumps) == (safety is None)


def test_the_nearest_people_are_seen_from_the_seat():
    rng, lookout = np.random.default_rng(0), Lookout(1, 0.5)
    first, velocity = rng.uniform(-9, 9, (30, 2)), rng.uniform(-1, 1, (30, 2))
    lookout.see(0, first, np.full(30, -1))
    lookout.see(0, (now := first + velocity / 2)[::-1], np.arange(30)[::-1])
    slots = lookout.observe(np.array([[1, 2, np.pi / 2, 0, 0]]), np.zeros(1))[0, 7:].reshape(8, 5)
    nearest = np.hypot(*(now - (1, 2)).T).argsort()[:8]
    (dx, dy), (vx, vy) = (now - (1, 2))[nearest].T, velocity[nearest].T
    np.testing.assert_allclose(slots.T, [np.ones(8), dy, -dx, vy, -vx], atol=1e-5)
