import numpy as np
import pytest
from scipy.special import logsumexp, softmax

import sharewheel
from benchmarks.route_driver import RouteDriver
from learning import features, hoeffding
from learning.itinerary import itinerary_to
from learning.likelihood import Likelihood, RecordedRun
from learning.weighted import HumanFile, WeightedHuman
from tests import plain
from tests.command import SAFE
from tests.rooms import BUSY, HALL
from world.rooms.room import Room
from world.rooms.rules import rules_of


def success(room, human):
    return sharewheel.verify(room, f"P=? {SAFE}", human=human, storm=False)[0].value


def made_up(name="made up", foresight=0.0, **weights):
    return WeightedHuman(
        HumanFile(name=name, source="simulated", weights=weights, foresight=foresight)
    )


def test_a_corridor_has_the_closed_form():
    """One step from the target, e^V = e^θ + 3·e^(θ + γV), and the way out has e^(θ − V)."""
    value = 0.0
    for _ in range(500):
        value = -2 + np.log(1 + 3 * np.exp(0.9 * value))
    model = sharewheel.load_model(Room(map=["ST"]))
    strategy = made_up(foresight=0.9, step=-2).strategy(model)
    assert strategy[3, model.initial] == pytest.approx(np.exp(-2 - value))


def test_the_plan_solves_the_soft_bellman_equation():
    """The imagined room, written out: only the target ends it, and the vacuum moves evenly."""
    room = Room(**BUSY.model_dump() | {"vacuum": [{"start": (3, 1), "zone": ((2, 0), (4, 2))}]})
    model = sharewheel.load_model(room, momentum=True)
    model.absorbing = model.by_cell(model.rules.target)
    drawn = np.random.default_rng(0).normal(size=len(features.NAMES)) * features.PLANNED
    weights = dict(zip(features.NAMES, drawn, strict=True))
    reward = np.zeros((model.width, model.states))
    columns = features.of_poses(model.rules, itinerary_to(room, None), True)
    for weight, column in zip(drawn, columns, strict=True):
        reward += weight * model.per_state(column.reshape(model.width, -1))
    for index in range(model.states):
        cell, ((x, y),), *_ = model.space.state(index)
        for action in room.actions:
            to_x, to_y = model.rules.floor.moved(cell, action)
            name = {0: "crash", 1: "near_vacuum", 2: "vacuum_close"}.get(
                abs(to_x - x) + abs(to_y - y)
            )
            reward[action, index] += weights.get(name, 0)
    values = np.zeros(model.states)
    for _ in range(300):
        q = reward + 0.9 * model.expect(values)
        values = np.where(model.absorbing, 0, logsumexp(q, axis=0))
    assert np.allclose(made_up(foresight=0.9, **weights).strategy(model), softmax(q, 0), atol=1e-8)


def gradients(recording):
    """The learner's gradient at a random point, and the same by central differences."""
    runs = [RecordedRun("a", recording.room, episode) for episode in recording.episodes]
    likelihood, every = Likelihood(runs, momentum=True), np.ones(len(runs), dtype=bool)
    at = np.random.default_rng(1).normal(size=len(likelihood.names) + 1)

    def nats(parameters):
        likelihood.move_to(parameters)
        return likelihood.nats(every)

    numeric = [(nats(at - step) - nats(at + step)) / 2e-4 for step in 1e-4 * np.eye(len(at))]
    likelihood.move_to(at)
    return likelihood.gradient(every), numeric


def test_the_gradient_is_exact():
    found, numeric = gradients(sharewheel.simulate(BUSY, "tired", 20, seed=1).recording)
    assert found == pytest.approx(numeric, abs=1e-3)


def test_a_driver_who_ignores_vacuums_is_learned_as_one():
    fit = sharewheel.learn(sharewheel.simulate("8x8-1", "direct:1.5", 600, seed=0).recording)
    assert fit.converged
    assert success("8x8-1", fit.human) == pytest.approx(0.6839, abs=0.04)
    assert success("8x8-2", fit.human) == pytest.approx(0.490324, abs=0.04)  # it carries over
    for name in ("crash", "near_vacuum"):
        assert abs(fit.human.weights[name]) < 3 * fit.human.file.errors[name]
    assert fit.unseen == ("wait", "hazard", "near_hazard")
    assert fit.human.weights["hazard"] == 0
    assert fit.held_out_nats_per_key == pytest.approx(fit.nats_per_key, abs=0.05)


def test_a_driver_who_avoids_vacuums_is_recovered():
    """This one is not among the models that the learner can express."""
    model = sharewheel.load_model("8x8-1")
    logits = np.zeros((model.states, 4))
    for index in range(model.states):
        (x, y), ((vx, vy),), *_ = model.space.state(index)
        for action, (dx, dy) in enumerate(list(plain.MOVES.values())[:4]):
            ax, ay = np.clip([x + dx, y + dy], 0, 7)
            logits[index, action] = 1.5 * (ax + ay) - 5 * np.exp(-np.hypot(ax - vx, ay - vy) / 1.5)
    driver = softmax(logits, axis=1)
    fit = sharewheel.learn(sharewheel.simulate("8x8-1", driver, 600, seed=0).recording)
    assert success("8x8-1", driver) > 0.88
    assert success("8x8-1", fit.human) == pytest.approx(success("8x8-1", driver), abs=0.03)


def test_a_planner_with_habits_is_recovered_with_momentum():
    person = made_up(foresight=0.9, step=-2.5, crash=-3, near_vacuum=-1, habit=1.5, reverse=-1)
    train, test = (sharewheel.simulate("ward", person, 300, seed=s).recording for s in (1, 2))
    plain_fit, fit = (sharewheel.learn(train, momentum=momentum) for momentum in (False, True))
    truth, ours, without = (
        sharewheel.score(h, test).nats_per_key for h in (person, fit.human, plain_fit.human)
    )
    assert ours < truth + 0.01 < without - 0.05
    assert fit.human.foresight == pytest.approx(0.9, abs=0.07)


def test_help_is_not_credited_to_the_person():
    protocol = sharewheel.synthesize("8x8-1", "direct:1.5", f"P>=0.95 {SAFE}", storm=False).protocol
    helped = sharewheel.simulate("8x8-1", "direct:1.5", 600, protocol=protocol, seed=1)
    human = sharewheel.learn(helped.recording).human
    assert helped.success_rate > 0.92
    assert success("8x8-1", human) == pytest.approx(0.6839, abs=0.04)
    assert sharewheel.predict(human, helped.recording) == []


def test_the_population_prior_beats_pooling_and_going_alone():
    rng, train, test = np.random.default_rng(0), [], []
    for number in range(12):
        person = made_up(f"sim{number}", progress=rng.normal(1.5, 0.6), wall=rng.normal(0, 0.8))
        train.append(sharewheel.simulate(HALL, person, 8, seed=number).recording)
        test.append(sharewheel.simulate(HALL, person, 80, seed=100 + number).recording)
    pooled, totals = sharewheel.learn(train).human, np.zeros(3)
    for own, held_out in zip(train, test, strict=True):
        fit = sharewheel.learn(train, participant=own.participant)
        assert (fit.prior, fit.episodes) == ("population", 8)
        humans = fit.human, pooled, sharewheel.learn(own).human
        totals += [sharewheel.score(human, held_out).nats_per_key for human in humans]
    assert totals[0] < totals[1:].min()


def test_standard_errors_match_the_scatter_of_repeated_fits():
    fits = [
        sharewheel.learn(sharewheel.simulate(HALL, "hasty", 100, seed=s).recording)
        for s in range(25)
    ]
    scatter = np.std([fit.human.weights["near_vacuum"] for fit in fits], ddof=1)
    assert np.mean([fit.human.file.errors["near_vacuum"] for fit in fits]) == pytest.approx(
        scatter, 0.4
    )


def test_uniform_keys_score_the_log_of_their_number():
    recording = sharewheel.simulate(BUSY, "hasty", 3, seed=1).recording
    assert sharewheel.score("uniform", recording).nats_per_key == pytest.approx(np.log(5))


def test_hoeffding():
    assert hoeffding.episodes_needed() == 265
    assert hoeffding.margin(265) <= 0.1 < hoeffding.margin(264)


def test_a_driver_who_never_errs_is_not_learned_as_one_who_is_lost_in_dead_ends():
    room = sharewheel.load_room("home")
    flawless = RouteDriver(room, seed=0, fancy=0.0, late=0, gap=-1, slips=0.0)
    human = sharewheel.learn(sharewheel.simulate(room, flawless, 100, seed=1).recording).human
    result = sharewheel.synthesize(room, human, safety=0.9, storm=False)
    way = rules_of(room).distance[rules_of(room).floor.index(room.start)]
    assert result.status == "satisfied" and result.expected_steps < 2 * way
