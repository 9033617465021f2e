"""What is promised is what happens when episodes are played through the game's own stepping."""

import numpy as np
import pytest

import sharewheel
from learning.weighted import HumanFile, WeightedHuman
from tests.adversary import worst_person
from tests.command import SAFE
from tests.rooms import BUSY, HALL

STUBBORN = WeightedHuman(
    HumanFile(name="x", source="simulated", weights={"progress": 1, "habit": 2})
)


def assert_played_as(room, human, protocol, **promised):
    episodes = sharewheel.simulate(room, human, 2000, protocol=protocol, seed=1).recording.episodes
    observed = {
        "success": [episode.outcome == "target" for episode in episodes],
        "steps": [len(episode.steps) for episode in episodes],
        "overrides": [episode.overrides for episode in episodes],
    }
    for name, value in promised.items():
        error = np.std(observed[name]) / len(episodes) ** 0.5
        assert np.mean(observed[name]) == pytest.approx(value, abs=4 * error), name


def test_unassisted():
    assert_played_as("ward", "direct:1.5", None, success=0.223454, steps=10.2034)


@pytest.mark.parametrize("arbitration", ["linear", "gentle"])
@pytest.mark.parametrize("human", ["direct:1.5", STUBBORN], ids=["memoryless", "momentum"])
def test_assisted(human, arbitration):
    protocol = sharewheel.synthesize(
        BUSY, human, f"P>=0.6 {SAFE}", arbitration=arbitration
    ).protocol
    figures = protocol.terms.model_dump(include={"success", "steps", "overrides"})
    assert protocol.terms.momentum == (human is STUBBORN)
    assert_played_as(BUSY, human, protocol, **figures)


@pytest.mark.parametrize(("made_for", "driver"), [("direct:1.5", STUBBORN), (STUBBORN, "tired")])
def test_someone_else_at_the_keys(made_for, driver):
    protocol = sharewheel.synthesize(HALL, made_for, f"P>=0.8 {SAFE}").protocol
    (verdict,) = sharewheel.verify(HALL, f"P=? {SAFE}", human=driver, protocol=protocol)
    assert_played_as(HALL, driver, protocol, success=verdict.value)


@pytest.mark.parametrize(
    ("room", "bound", "fewest"), [("ward", 0.7, 1.0860), ("8x8-1", 0.9, 0.2638)]
)
def test_the_fewest_overrides(room, bound, fewest):
    spec = f"P>={bound} {SAFE}"
    result = sharewheel.synthesize(room, "direct:1.5", spec, blend=0, objective="overrides")
    assert (result.optimal, result.protocol.terms.arbitration) == (True, "gentle")
    assert result.overrides_per_episode == pytest.approx(fewest, rel=0.001)
    assert result.overrides_lower_bound <= fewest + 1e-4
    assert_played_as(room, "direct:1.5", result.protocol, success=bound, overrides=fewest)


@pytest.mark.parametrize("cap", [{"max_deviation": 0.4}, {"max_steps": 6}])
def test_caps_on_the_fewest_overrides_agree_with_the_lp(cap):
    asked, options = (HALL, "direct:1.5", f"P>=0.8 {SAFE}"), {"blend": 0, "objective": "overrides"}
    priced, lp = (sharewheel.synthesize(*asked, method=m, **options | cap) for m in ("exact", "lp"))
    free = sharewheel.synthesize(*asked, **options)
    assert priced.overrides_per_episode == pytest.approx(lp.overrides_per_episode, rel=0.002)
    assert priced.overrides_per_episode > free.overrides_per_episode * 1.002
    assert priced.deviation <= cap.get("max_deviation", 1) + 1e-9
    assert priced.expected_steps <= cap.get("max_steps", np.inf)


@pytest.mark.parametrize("options", [{}, {"arbitration": "gentle"}, {"objective": "overrides"}])
def test_the_worst_person_within_the_drift_still_meets_the_bound(options):
    spec = f"P>=0.75 {SAFE}"
    result = sharewheel.synthesize(HALL, "direct:1.5", spec, drift=0.1, **options)
    protocol = result.protocol
    assert 0.75 <= result.specs[0].worst < result.specs[0].blended
    assert result.optimal != any("not proven optimal" in note for note in result.notes)
    person = worst_person(HALL, protocol)
    assert np.abs(person - result.human).sum(axis=1).max() / 2 <= 0.1 + 1e-12
    assert_played_as(HALL, person, protocol, success=result.specs[0].worst)


def test_any_keys_at_all():
    spec = f"P>=0.8 {SAFE}"
    (alone,), (every,) = (
        sharewheel.verify(HALL, f"P=? {SAFE}", human="hasty", drift=1),
        sharewheel.verify(HALL, spec),
    )
    assert (alone.min, alone.max) == pytest.approx((every.min, every.max), abs=1e-6)
    ignoring = sharewheel.synthesize(HALL, "hasty", spec, blend=0).protocol
    assert sharewheel.verify(HALL, spec, protocol=ignoring, drift=1)[0].holds
    gentle = sharewheel.synthesize(HALL, "hasty", spec, blend=0, arbitration="gentle").protocol
    assert sharewheel.verify(HALL, spec, protocol=gentle, drift=1)[0].holds is False
