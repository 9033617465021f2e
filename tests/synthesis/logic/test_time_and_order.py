"""Deadlines, errands and cost bounds: one product with a finite memory."""

import math
from pathlib import Path

import numpy as np
import pytest

import sharewheel
from assistants.progress import Progress
from synthesis.dynamic import layers, together
from synthesis.logic import product
from synthesis.logic.automata import automaton_of
from synthesis.logic.spec import parse_spec
from synthesis.storm.library import installed
from tests import temporal_formulas
from tests.command import ROOT, SAFE, refusal, run, run_json
from tests.rooms import BUSY, HALL
from world.models.room_model import RoomModel
from world.rooms.room import Action, Room
from world.rooms.rules import State
from world.rooms.writing import save_room

DEADLINE, ERRAND = '[!"crash" U<=16 "target"]', '[F ("desk" & F "target")]'
BOTH = ("builtin", "storm") if installed() else ("builtin",)
needs_storm = pytest.mark.skipif(not installed(), reason="needs stormpy")


def placed(room, **places):
    return Room(**room.model_dump() | {"places": places})


WARD = placed(sharewheel.load_room("ward"), desk=((0, 3), (2, 4)))
OFFICE = placed(HALL, desk=((0, 2), (1, 2)), wet=((3, 0), (3, 0)))


def specs_of(texts):
    return list(map(parse_spec, texts))


def test_the_reference_values():
    paths = DEADLINE, ERRAND, '[G !"crash"]'
    found = sharewheel.verify(WARD, [f"P=? {path}" for path in paths], human="direct:1.5")
    assert [v.value for v in found] == pytest.approx([0.077081, 0.141838, 0.223454], abs=1e-6)
    assert {v.checked_by for v in found} == {BOTH}
    assert sharewheel.verify(WARD, f"Pmax=? {DEADLINE}")[0].value == pytest.approx(
        0.773592, abs=1e-6
    )


def in_time(episode):
    return episode.outcome == "target" and len(episode.steps) <= 16


def by_the_desk(episode):
    cells = [step.after.cell for step in episode.steps]
    return episode.outcome == "target" and any(x <= 2 and y >= 3 for x, y in cells)


@pytest.mark.parametrize(
    ("path", "deviation", "met"), [(DEADLINE, 0.280569, in_time), (ERRAND, 0.196735, by_the_desk)]
)
def test_the_reference_protocols_keep_their_promise_in_play(path, deviation, met):
    result = sharewheel.synthesize(WARD, "direct:1.5", f"P>=0.5 {path}", blend=0)
    assert (result.deviation, result.optimal) == (pytest.approx(deviation, abs=1e-5), True)
    assert result.checked_by == BOTH
    sharewheel.save_protocol(result.protocol, "p.npz")
    played = sharewheel.simulate(WARD, "direct:1.5", 1200, protocol="p.npz", seed=1)
    assert np.mean([met(e) for e in played.recording.episodes]) == pytest.approx(0.5, abs=0.045)
    assert played.success_rate == pytest.approx(result.protocol.terms.success, abs=0.045)
    assert played.mean_steps == pytest.approx(result.expected_steps, rel=0.06)
    assert all(match.matches for match in sharewheel.monitor(played.recording))


@needs_storm
def test_random_formulas_agree_with_storm_and_with_the_sum_over_paths():
    outcomes = [temporal_formulas.ask(seed) for seed in range(60)]
    assert not any(one["false"] or one["unknown"] for one in outcomes)
    assert sum(one["confirmed by Storm"] for one in outcomes) > 170


def test_random_pairs_of_formulas_get_no_more_help_than_a_strategy_known_to_do():
    for seed in range(6):
        result, enough = temporal_formulas.synthesized(seed)
        assert result.protocol, seed
        assert result.deviation <= enough + 1e-4


@needs_storm
def test_storm_catches_a_wrong_automaton(monkeypatch):
    right = product.reading_for
    reversed_errand = [parse_spec('P=? [F ("target" & F "desk")]')]
    monkeypatch.setattr(product, "reading_for", lambda _, *rest: right(reversed_errand, *rest))
    with pytest.raises(sharewheel.NoAnswerError, match="disagree"):
        sharewheel.verify(OFFICE, f"P=? {ERRAND}", human="uniform")


@pytest.mark.parametrize(
    "spec",
    [
        'P=? [F ("desk" & F<=4 "target")]',
        'P=? [G ("desk" => X X !"done")]',
        'P=? [F ("target" & X X "target")]',
        'P=? [!"desk" U^{rew{"bumps"}<=1.1} "done"]',
        'P=? [G<=3 !"crash"]',
        'R{"steps"}=? [C<=6]',
        'R{"bumps"}=? [C<=6]',
    ],
)
@needs_storm
def test_a_room_and_its_export_give_the_same_range(spec):
    room = placed(Room(**BUSY.model_dump() | {"vacuum": BUSY.vacuum[:1]}), desk=((0, 1), (1, 1)))
    sharewheel.export_model(room, "room.prism")
    (ours,), (theirs,) = (sharewheel.verify(model, spec) for model in (room, "room.prism"))
    assert (ours.min, ours.max) == pytest.approx((theirs.min, theirs.max), abs=2e-6)
    assert theirs.checked_by == BOTH
    assert sharewheel.verify(room, spec, human="uniform")[0].checked_by == BOTH


def test_the_product_without_a_matrix_is_its_matrix():
    specs = specs_of([f"P=? {ERRAND}", 'P=? [F^{rew{"bumps"}<=0.3} "target"]'])
    room = RoomModel(
        placed(Room(map=["..T", "S.."], slip=0.2), desk=((0, 1), (0, 1))), momentum=True
    )
    model, _ = product.unfold(room, specs)
    rng, written = np.random.default_rng(0), model.explicit()
    values, flow = rng.random(model.states), rng.random((model.width, model.states))
    assert np.allclose(model.expect(values), written.expect(values))
    assert np.allclose(model.push(flow), written.push(flow))
    assert np.array_equal(model.reachable, written.reachable)


def test_a_pure_deadline_needs_no_matrix(monkeypatch):
    monkeypatch.setattr(RoomModel, "explicit", None)
    (found,) = sharewheel.verify(WARD, 'P=? [F<=1000000000 "done"]', human="hasty", storm=False)
    assert found.lower > 0.9999
    result = sharewheel.synthesize(HALL, "hasty", 'P>=0.6 [F<=7 "target"]', blend=0, storm=False)
    assert result.optimal


@pytest.mark.parametrize("by_layers", [False, True])
def test_several_at_once_are_solved_exactly(by_layers, monkeypatch):
    """A local method, on specifications that each stop where they like, finds no better."""
    monkeypatch.setattr(layers, "_SMALL_ROOM", 0 if by_layers else 10**6)
    room = placed(Room(map=["..T", "...", "S.X"], slip=0.1), desk=((0, 2), (0, 2)))
    specs = ['P>=0.4 [F<=5 "target"]', f"P>=0.4 {ERRAND}", 'P>=0.8 [G !"crash"]']
    if by_layers:  # which are slow in so small a room, unless every memory runs out
        specs[1:] = 'P>=0.4 [F<=7 "desk"]', 'P>=0.8 [G<=9 !"crash"]'
    result = sharewheel.synthesize(room, "uniform", specs, blend=0, method="exact")
    assert (result.optimal, result.checked_by) == (True, BOTH)
    verdicts = sharewheel.verify(room, protocol=result.protocol)
    assert [v.value for v in verdicts] == pytest.approx([s.blended for s in result.specs])
    assert min(v.value - bound for v, bound in zip(verdicts, (0.4, 0.4, 0.8), strict=True)) < 1e-4
    if not by_layers:
        monkeypatch.setattr(together, "_until", lambda *_: None)
        local = sharewheel.synthesize(room, "uniform", specs, blend=0, storm=False)
        assert local.method == "nlp"
        assert local.deviation == pytest.approx(result.deviation, abs=1e-4)


def test_layers_settle_a_memory_that_lasts(monkeypatch):
    room = placed(Room(map=["..T", "...", "S.X"], slip=0.1), desk=((0, 2), (0, 2)))
    specs, found = ['P>=0.4 [F<=5 "target"]', f"P>=0.8 {ERRAND}"], []
    helped = sharewheel.synthesize(room, "uniform", specs, blend=0, storm=False)
    for small in (0, 10**6):
        monkeypatch.setattr(layers, "_SMALL_ROOM", small)
        found.append(sharewheel.synthesize(room, "uniform", specs[1], blend=0))
        verdicts = sharewheel.verify(room, protocol=helped.protocol)
        assert [v.value for v in verdicts] == pytest.approx([s.blended for s in helped.specs])
    assert found[0].deviation == pytest.approx(found[1].deviation, abs=1e-5)
    assert found[0].deviation > 0.1 and found[0].checked_by == BOTH


def test_a_deadline_and_a_budget_have_their_closed_form():
    """Each try succeeds with 0.9 for 3 or with 0.5 for 1, and the human picks either."""
    fast, slow = [[0.5, 0.5], [0, 1]], [[0.1, 0.9], [0, 1]]
    model = sharewheel.mdp_from_arrays([fast, slow], {"sent": [1]}, {"time": [[1, 3], [0, 0]]})
    result = sharewheel.synthesize(model, "uniform", 'P>=0.96 [F<=2 "sent"]', blend=0)
    assert result.deviation == pytest.approx(0.25, abs=1e-5)  # (0.3 − 0.4·δ)² = 0.04
    specs = 'P=? [F^{rew{"time"}<=3} "sent"]', 'R{"time"}=? [C<=2]', 'Pmax>=0.9 [X "sent"]'
    budget, spent, tie = sharewheel.verify(model, specs)
    assert (budget.min, budget.max, spent.min, spent.max) == pytest.approx((0.5, 0.9, 1.5, 3.3))
    assert tie.holds
    assert sharewheel.verify(model, 'P>=0.75 [F<=2 "sent"]')[0].holds
    assert sharewheel.verify(model, 'P>0.75 [F<=2 "sent"]')[0].holds is False
    drifting = sharewheel.verify(model, 'P=? [F<=2 "sent"]', human="uniform", drift=0.25)[0]
    assert (drifting.min, drifting.max) == pytest.approx((1 - 0.4**2, 0.96))


def test_a_product_that_will_not_fit_is_refused_before_it_is_built(monkeypatch):
    monkeypatch.setattr(product, "Product", None)
    asked = "synthesize", "ward", "--human", "uniform", "--spec"
    assert "Use smaller bounds" in refusal(*asked, 'P>=0.5 [F<=900000000 "target"]')
    monkeypatch.setattr("world.machine.memory.available_bytes", lambda: 2**26)
    assert "GB are free" in refusal(*asked, 'P>=0.5 [F ("done" & F<=5000 "target")]')


def test_the_memory_tells_the_steps_left_and_the_errand():
    specs = specs_of(['P>=0.5 [F<=9 "target"]', f"P>=0.5 {ERRAND}", 'P>=0.9 [G !"wet"]'])
    progress, seen = Progress(automaton_of(specs, OFFICE), OFFICE), []
    for cell in [(0, 1), (0, 2), (1, 2), (2, 2), (3, 2)]:
        seen.append((progress.status.steps_left, progress.status.to_do, progress.status.avoid))
        progress.advance(State((0, 0), ((3, 0),)), Action.UP, State(cell, ((3, 0),)))
    assert seen[1:3] == [(8, ("desk", "target"), ("wet",)), (7, ("target",), ("wet",))]
    assert progress.status.verdicts == (True, True, None)
    plain = sharewheel.synthesize(OFFICE, "uniform", 'P>=0.5 [!"wet" U "target"]').protocol.terms
    assert (plain.memory, plain.avoid) == (None, ("wet",))


def test_a_bound_on_bumps_is_followed_in_play():
    room, spec = Room(map=["..T", "S.."], slip=0.2), 'P>=0.5 [F^{rew{"bumps"}<=0.5} "target"]'
    protocol = sharewheel.synthesize(room, "uniform", spec, blend=0).protocol
    met = []
    for episode in sharewheel.simulate(
        room, "uniform", 600, protocol=protocol, seed=2
    ).recording.episodes:
        progress = Progress(protocol.terms.memory, room)
        for step in episode.steps:
            progress.advance(step.state, step.command, step.after)
        met.append(progress.status.verdicts == (True,))
    assert np.mean(met) == pytest.approx(0.5, abs=0.06)


def test_a_protocol_with_a_memory_on_the_command_line():
    save_room(OFFICE, Path("office.toml"))
    asked = "--human", "direct:1.5", "--safety", 0.8, "--spec", f"P>=0.5 {ERRAND}"
    made = run_json("synthesize", "office.toml", *asked, "--out", "p.npz", "--strategies", "t.json")
    assert made["specs"][0]["spec"] == f"P>=0.8 {SAFE}"
    assert '"0,0|2,1@0"' in Path("t.json").read_text(encoding="utf-8")
    checked = run_json("verify", "office.toml", "--protocol", "p.npz")["specs"]
    assert [s["value"] for s in checked] == pytest.approx([s["blended"] for s in made["specs"]])
    other = "--spec", 'P=? [F<=8 "target"]', "--human", "tired"
    assert (
        0
        < run_json("verify", "office.toml", "--protocol", "p.npz", *other)["specs"][0]["value"]
        < 1
    )
    run("export-model", "office.toml", "--protocol", "p.npz", "--out", "chain.drn")
    if installed():
        (exported,) = sharewheel.verify("chain.drn", f"P=? {ERRAND}")
        assert exported.value == pytest.approx(checked[1]["value"])
    save_room(placed(HALL, desk=((0, 2), (0, 2)), wet=((3, 0), (3, 0))), Path("office.toml"))
    assert "proves nothing" in refusal("verify", "office.toml", "--protocol", "p.npz")


def test_version_2_protocols_open_and_those_without_memory_stay_version_1():
    folder = ROOT / "tests" / "formats" / "v2"
    stored = sharewheel.load_protocol(folder / "protocol-with-memory.npz")
    (verdict,) = sharewheel.verify(OFFICE, protocol=stored)
    assert (stored.terms.version, verdict.value) == (2, pytest.approx(0.5, abs=1e-4))
    plain = sharewheel.synthesize(HALL, "hasty", safety=0.8).protocol.terms
    assert plain.memory is None


def test_deadlines_do_not_pile_up():
    spec = parse_spec('P=? [G ("desk" => F<=20 "wet")]')
    assert spec.negated
    assert automaton_of([spec], OFFICE).size <= 22
    assert math.isclose(parse_spec('P>=1/4 [F<3 "a"]').horizon, 2)
