"""What every later release must keep. The names are those that a released manual shows."""

import inspect
import json
import shutil
from pathlib import Path

import pytest
import typer

import sharewheel
from driving.recorder import save_recording
from driving.settings import load_settings
from sharewheel.cli.app import app
from sharewheel.moves_csv.moves_in import read_moves
from tests.command import ROOT, run_json

V1 = ROOT / "tests" / "formats" / "v1"

# The parameters in order, with * before those that are given by name only.
FUNCTIONS = {
    "export_model": "model path * human protocol constants",
    "guard": "model safety * human spec radius episodes constants storm time_limit progress",
    "import_map": "file out * cell resolution start targets vacuums seed invert",
    "learn": "recordings * participant momentum prior conditions",
    "load_human": "source",
    "load_model": "source constants momentum",
    "load_protocol": "path",
    "load_recordings": "sources",
    "load_room": "source",
    "mdp_from_arrays": "transitions labels costs initial name",
    "monitor": "recordings * false_alarm_rate",
    "predict": "human recordings * participant conditions",
    "save_human": "human path",
    "save_protocol": "protocol path",
    "score": "human recordings * participant conditions",
    "simulate": "room human episodes * protocol seed out participant safety",
    "synthesize": "model human specs * blend method objective arbitration drift max_deviation "
    "max_steps repair_bound constants storm time_limit progress safety",
    "verify": "model specs * human protocol drift constants storm time_limit progress props "
    "properties",
}
RESULTS = {
    "Decision": "command risk allowance",
    "Guard": "begin terms digest",
    "GuardResult": "status spec safety best states tracked_states radius protocol episodes "
    "overrides_per_episode expected_steps "
    "checked_by notes seconds summary",
    "ImportedMap": "room width height free floor vacuums notes",
    "Fit": "episodes keys nats_per_key human converged iterations held_out_nats_per_key "
    "unseen prior",
    "Match": "participant room episodes keys matches false_alarm_rate promised_success "
    "observed_success sign message",
    "Prediction": "room episodes predicted_success observed_success predicted_steps observed_steps",
    "Result": "status method states specs protocol optimal deviation deviation_lower_bound "
    "confidence overrides_per_episode overrides_lower_bound expected_steps checked_by notes "
    "seconds human autonomy blended blend summary",
    "Score": "episodes keys nats_per_key",
    "Simulation": "episodes success_rate mean_steps overrides_per_episode unfinished "
    "seed recording crash_rate",
    "Verdict": "spec holds value lower upper min max checked_by undecided name notes error",
}
ERRORS = ("SharewheelError", "InputError", "NoAnswerError", "StorageError")
WINDOW = "switches scan-seconds reduced-motion full-screen"
FLAGS = {
    "": f"out room version {WINDOW}",
    "demo": "out window no-window json",
    "play": f"participant protocol episodes seed out {WINDOW}",
    "simulate": "human episodes protocol seed out participant json",
    "replay": f"gif episode risk {WINDOW}",
    "rooms": "",
    "import": "rooms out json",
    "export": "out rooms json",
    "learn": "out participant momentum prior json",
    "score": "participant json",
    "monitor": "false-alarm-rate json",
    "synthesize": "human spec out blend method objective arbitration drift max-deviation max-steps "
    "repair-bound const strategies storm no-storm time-limit json",
    "verify": "human protocol spec drift const storm no-storm time-limit json",
    "export-model": "out protocol human const",
    "study": f"participant out simulate json {WINDOW}",
    "report": "out protocol json",
    "sweep": "room threshold out human blend objective drift momentum storm no-storm time-limit "
    "jobs cluster json",
}
FLAGS_SINCE_1_1 = {
    "": "debounce-seconds words open-moves",
    "play": "safety debounce-seconds words open-moves",
    "simulate": "safety",
    "replay": "debounce-seconds words",
    "import-map": "out cell resolution start target vacuums seed invert json",
    "guard": "safety human spec out radius episodes const storm no-storm time-limit json",
    "synthesize": "safety",
    "verify": "props property",
    "learn": "condition",
    "score": "condition",
    "report": "all-figures",
    "study": "site debounce-seconds",
    "withdraw": "participant yes json",
    "words": "out json",
    "sweep": "safety guard",
}
FUNCTIONS_SINCE_1_2 = {
    "assistant": "name room",
    "export_model": "* goal",
    "guard": "* doubt objective goal",
    "import_map": "* people step",
    "import_tracks": "tracks out * evidence map cell step from_ to frame_seconds columns unit "
    "progress",
    "power": "recordings * measure effect design power alpha",
    "simulate": "* assistant options doubt objective goal goals key_errors auto_wait vacuums "
    "tracks max_steps",
    "synthesize": "* goal",
    "verify": "* goal",
}
RESULTS_SINCE_1_2 = {
    "Assistant": "begin description",
    "Belief": "update updated after goals likeliest",
    "Fit": "misfits",
    "GuardResult": "objective doubt goals longest_wait long_waits",
    "ImportedMap": "cell start targets steps picture people kept",
    "ImportedTracks": "room width height floor cell step origin start targets steps people "
    "present seconds evidence_seconds fit notes tracks evidence picture",
    "Match": "guarded among_people unfinished agrees",
    "PairPower": "conditions pilot_participants difference effect effect_interval per_condition "
    "achieved_power per_condition_corrected unknown",
    "Power": "participants design measure power alpha simulated comparisons notes",
    "Prediction": "simulated success_error steps_error",
    "Simulation": "goal_rate presses_per_episode steps_in_the_way",
}
ACCESS = "large-text high-contrast mute step-seconds"
FLAGS_SINCE_1_2 = {
    "": f"auto-wait no-auto-wait {ACCESS}",
    "play": f"assistant option doubt objective goal tracks auto-wait no-auto-wait {ACCESS}",
    "simulate": "assistant option doubt objective goal key-errors auto-wait vacuums tracks "
    "max-steps",
    "replay": "large-text high-contrast",
    "import-map": "people step",
    "import-tracks": "out evidence map cell step from to frame-seconds columns unit json",
    "guard": "doubt objective goal",
    "synthesize": "goal",
    "verify": "goal",
    "export-model": "goal",
    "power": "measure effect design power alpha json",
    "study": f"participants key-errors {ACCESS}",
    "sweep": "assistant option doubt goal episodes max-steps seed key-errors vacuums tracks",
}


def test_the_public_names():
    newer = {*FUNCTIONS_SINCE_1_2, *RESULTS_SINCE_1_2}
    assert set(sharewheel.__all__) >= {*FUNCTIONS, *RESULTS, *ERRORS, *newer, "ChairState"}
    assert all(issubclass(getattr(sharewheel, name), sharewheel.SharewheelError) for name in ERRORS)
    assert all(inspect.getdoc(getattr(sharewheel, name)) for name in sharewheel.__all__)


@pytest.mark.parametrize(("name", "promised"), [*FUNCTIONS.items(), *FUNCTIONS_SINCE_1_2.items()])
def test_parameters(name, promised):
    ordered, _, named = (part.split() for part in promised.partition("*"))
    parameters = inspect.signature(getattr(sharewheel, name)).parameters
    assert list(parameters)[: len(ordered)] == ordered
    assert parameters.keys() >= set(named)


@pytest.mark.parametrize(("name", "promised"), [*RESULTS.items(), *RESULTS_SINCE_1_2.items()])
def test_attributes(name, promised):
    kind = getattr(sharewheel, name)
    assert {*dir(kind), *getattr(kind, "__dataclass_fields__", ())} >= set(promised.split())


@pytest.mark.parametrize(
    ("name", "promised"), [*FLAGS.items(), *FLAGS_SINCE_1_1.items(), *FLAGS_SINCE_1_2.items()]
)
def test_flags(name, promised):
    command = typer.main.get_command(app)
    parameters = (command.commands[name] if name else command).params
    flags = {
        flag for parameter in parameters for flag in (*parameter.opts, *parameter.secondary_opts)
    }
    assert flags >= {f"--{flag}" for flag in promised.split()}


def test_version_1_rooms_and_models():
    assert sharewheel.load_room(V1 / "map.txt").map == ("..#T", "S.X.", "....")
    (verdict,) = sharewheel.verify(V1 / "mdp.json", 'P=? [F "bad"]', human=V1 / "table.json")
    assert verdict.value == pytest.approx(0.44 * 0.55)


def test_version_1_human_and_protocol():
    protocol = sharewheel.load_protocol(V1 / "protocol.npz")
    (promise,), room = protocol.terms.specs, V1 / "room.toml"
    (alone,) = sharewheel.verify(room, promise.spec, human=V1 / "human.json")
    (helped,) = sharewheel.verify(room, protocol=protocol)
    assert (alone.value, helped.value) == pytest.approx((promise.human, promise.worst), abs=1e-6)
    assert helped.holds


def test_version_1_recording_and_moves():
    (recording,), (imported,) = (
        sharewheel.load_recordings(V1 / "assisted.jsonl"),
        read_moves(V1 / "moves.csv", V1),
    )
    assert recording.header.protocol_digest == sharewheel.load_protocol(V1 / "protocol.npz").digest
    assert (len(recording.events), recording.answers[0].value) == (2, 5)
    for same in (recording, imported):
        assert [(e.outcome, len(e.steps), e.overrides) for e in same.episodes] == [
            ("target", 10, 2),
            ("target", 11, 0),
            ("unfinished", 1, 0),
        ]


def test_version_3_recordings():
    (people,), (own,) = (
        sharewheel.load_recordings(V1.with_name("v3") / f"{name}.jsonl")
        for name in ("among-people", "own-assistant")
    )
    promise = people.header.description.promise
    assert (people.header.help, promise.chance, promise.proven) == ("keep-going", 0.8, False)
    assert [(e.goal, e.reached_goal(people.room)) for e in people.episodes] == [
        ("door", True),
        ("0,2", True),
    ]
    assert people.episodes[0].presses < len(people.episodes[0].steps)
    assert people.episodes[0].steps[0].state.people
    assert (own.header.assistant.options, own.header.habit) == ({"reach": 1.5}, "pausing:0.1")
    assert own.header.description.doubt == 0.1
    assert {"near", "proposed"} <= own.episodes[0].steps[0].facts.keys()


def test_version_4_recordings():
    (grid,), (powered,) = (
        sharewheel.load_recordings(V1.with_name("v4") / f"{name}.jsonl")
        for name in ("grid-among-people", "powered")
    )
    assert (grid.header.crash_rule, grid.episodes[0].steps[0].round_trip) == ("bodies", 0.035)
    assert [(e.outcome, len(e.steps), e.contacts, e.steps[-1].met) for e in grid.episodes] == [
        ("crash", 4, 0, "9"),
        ("target", 8, 1, None),
    ]
    assert (powered.header.give_way, powered.room.chair.delay) == (True, 0.2)
    assert [(e.outcome, len(e.steps)) for e in powered.episodes] == [
        ("target", 26),
        ("unfinished", 1),
    ]
    first, _, _, late, *_ = powered.episodes[0].steps
    assert (first.command, first.facts, first.state.people["7"]) == (
        (0.9, 0),
        {"near": 2},
        (2.278, 0.852),
    )
    assert (late.late, late.command, late.after.seen_ago) == (True, (0, 0), 0.8)
    assert (powered.events[0].name, powered.answers[0].value) == ("pause", 5)


def test_version_4_log_is_not_held_to_our_dynamics():
    """It was imported from a made-up table, in which the chair is too fast and leaps."""
    (log,) = sharewheel.load_recordings(V1.with_name("v4") / "imported-log.jsonl")
    ((*_, last),) = (episode.steps for episode in log.finished)
    assert (log.header.mapless, last.key.forward, last.after.speed) == (True, 1.25, 3.19986)


@pytest.mark.parametrize("path", sorted(V1.parent.rglob("*.jsonl")), ids=lambda path: path.stem)
def test_each_stored_recording_keeps_every_line_when_it_is_saved_again(path):
    (recording,) = sharewheel.load_recordings(path)
    old, new = (
        [json.loads(line) for line in file.read_bytes().splitlines()[1:]]
        for file in (path, save_recording(recording, Path("again")))
    )
    assert len(old) == len(new)
    assert all(any(line.items() <= twin.items() for twin in new) for line in old)
    by_cells = recording.header.version < 4 and recording.room.people is not None
    (again,) = sharewheel.load_recordings("again")
    assert (again.episodes, again.header.crash_rule == "cells") == (recording.episodes, by_cells)


def test_version_1_study_resumes():
    shutil.copytree(V1 / "study", "s")
    found = run_json(
        "study", V1 / "plan.toml", "--participant", "pilot", "--simulate", "hasty", "--out", "s"
    )
    assert (found["complete"], found["order"]) == (True, ["assisted", "unassisted"])
    assert [block["episodes"] for block in found["blocks"]] == [0, 2, 1, 1]
    assert len(list(Path("s").rglob("*collection*"))) == 1


def test_version_1_settings():
    settings = load_settings(V1)
    assert (settings.switches, settings.scan_seconds, settings.keys["up"].scancode) == (1, 1.5, 12)
