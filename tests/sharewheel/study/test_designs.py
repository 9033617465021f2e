import json
import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest

import sharewheel
from sharewheel.report.findings import findings_of
from sharewheel.study.begun import as_begun, earlier_in
from sharewheel.study.participation import lookalikes
from sharewheel.study.plan import load_plan
from tests.command import ROOT, refusal, run, run_apart, run_json, without
from tests.studies import (
    EVERY_HELP,
    QUESTIONS,
    UNHELPED,
    at_page,
    change_plan,
    conditions,
    driven,
    study_in,
    take_part,
    write_plan,
)

FORMATS = ROOT / "tests" / "formats"
PAGES = 'consent = "May we?"\ninstructions = "Drive."'
PILOT = "study", "plan.toml", "--simulate", "hasty", "--out", "s", "--participant"


def test_every_condition_is_driven_in_every_room_with_its_help():
    write_plan(EVERY_HELP + QUESTIONS, 'site = "north"', '["hall.toml", "porch.toml"]')
    order = run_json(*PILOT, "a")["order"]
    (person,) = study_in("s").finished
    helps = {"alone": "none", "fitted": "protocol", "guarded": "guard"}
    rooms = ("hall", "porch")
    assert [
        (r.header.condition, r.room.name, r.header.block, r.header.help, len(r.finished))
        for r in person.recordings
        if r.episodes
    ] == [
        *(("practice", r, None, "none", 1) for r in rooms),
        *(("collection", r, None, "none", 3) for r in rooms),
        *((name, r, block, helps[name], 2) for block, name in enumerate(order, 1) for r in rooms),
    ]
    assert [(r.header.condition, a.question) for r in person.recordings for a in r.answers] == [
        ("start", "age"),
        *((name, question) for name in order for question in ("control", "hand")),
        ("end", "more"),
    ]
    assert {r.header.site for r in person.recordings} == {"north"}
    starts = [episode.started for r in person.recordings for episode in r.episodes]
    assert starts == sorted(set(starts))


def test_leaving_at_any_point_and_resuming_changes_nothing():
    write_plan(EVERY_HELP + QUESTIONS, PAGES)
    assert take_part("a", "whole")["complete"]

    def after_one_more(calls):
        return any(call[0] in ("consent", "drive", "train", "ask") for call in calls[:-1])

    complete = [take_part("a", "cut", after_one_more)["complete"] for _ in range(15)]
    assert complete == [False] * 14 + [True]
    assert driven("cut") == driven("whole")


@pytest.mark.parametrize("page", ["Welcome", "Practice"])
def test_the_instructions_are_shown_again_after_leaving(page):
    write_plan(top=PAGES)
    sharewheel.simulate("hall.toml", "hasty", 1, participant="a", out="s")
    take_part("a", leaves=at_page(page))
    calls = take_part("a")["calls"]
    assert calls[1] == ("tell", "Welcome", "Drive.")


def test_consent_is_recorded_and_a_refusal_stores_nothing_more():
    write_plan(UNHELPED + QUESTIONS, PAGES)
    take_part("undecided", leaves=lambda calls: True)
    before = datetime.now(UTC)
    assert [call[0] for call in take_part("no", agrees=False)["calls"]] == ["consent"]
    assert [str(p) for p in Path("s").rglob("*") if p.name != ".lock"] == [
        str(Path("s/no")),
        str(Path("s/no/study.json")),
    ]
    take_part("yes")
    no, yes = study_in("s").people
    assert (no.left_out, no.order, no.consent.given) == ("declined consent", (), False)
    assert (yes.left_out, yes.consent.given, yes.consent.text) == (None, True, "May we?")
    assert before <= datetime.fromisoformat(no.consent.time) <= datetime.now(UTC)
    assert take_part("no")["complete"]


def test_a_guard_needs_no_collection_and_everyone_gets_the_same():
    write_plan(conditions(alone="none", guarded="guard"))
    for who in "ab":
        blocks = run_json(*PILOT, who)["blocks"]
        assert sorted(block["condition"] for block in blocks) == ["alone", "guarded", "practice"]
    (saved,) = Path("s").rglob("*.npz")
    digests = {r.header.protocol_digest for r in sharewheel.load_recordings("s")}
    assert digests == {None, sharewheel.load_protocol(saved).digest}


def test_a_protocols_own_keys_replace_the_assistants():
    tables = '[assistant]\nblend = 0\nobjective = "overrides"\n' + conditions(fewest="protocol")
    write_plan(tables + conditions(least="protocol") + 'objective = "deviation"\n')
    for _ in range(2):
        assert run_json(*PILOT, "a")["complete"]
    terms = {r.header.condition: r.header.protocol for r in sharewheel.load_recordings("s")}
    assert (terms["fewest"].arbitration, terms["least"].arbitration) == ("gentle", "linear")
    assert terms["fewest"].success >= 0.9 <= terms["least"].success


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("safety = 0.9", "safety = 0.8", "`assistant`"),
        ('"alone"', '"solo"', "`condition`"),
        ("scale = 21", "scale = 20", "`question`"),
        ('site = "north"', 'site = "south"', "site, 'north'"),
        ('"hall.toml"', '"porch.toml"', "room"),
    ],
)
def test_a_design_may_not_change_under_a_participant(old, new, said):
    write_plan(conditions(alone="none", fitted="protocol") + QUESTIONS, 'site = "north"')
    run(*PILOT, "a")
    plan = Path("plan.toml")
    plan.write_text(plan.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    assert f"began with a different {said}" in refusal(*PILOT, "a")


def test_an_id_that_looks_like_anothers_is_pointed_out():
    write_plan(episodes=(0, 1, 1))
    for who in ("p01", "Zoë", "p1-1", "कि"):
        take_part(who)
    found = {
        who: [other for _, other in lookalikes([who], Path("s"))]
        for who in ("p 1", "ｐ-001", "zoe", "p11", "p01", "की")
    }
    assert found == {
        "p 1": ["p01"],
        "ｐ-001": ["p01"],
        "zoe": ["Zoë"],
        "p11": [],
        "p01": [],
        "की": [],
    }
    assert "'p01'" in run(*PILOT, "P01").stderr
    assert not run(*PILOT, "P01").stderr


@pytest.mark.parametrize("kept", ["", "collection", "collection npz", "collection npz assisted"])
def test_a_study_of_version_1_is_finished_from_any_stage(kept):
    shutil.copytree(FORMATS / "v1" / "study", "s")
    for path in Path("s/pilot").iterdir():
        if not any(word in path.name for word in ["study", *kept.split()]):
            path.unlink()
    before = {path: path.read_bytes() for path in Path("s/pilot").iterdir()}
    found = run_json("study", FORMATS / "v1" / "plan.toml", *PILOT[2:], "pilot")
    assert [block["episodes"] for block in found["blocks"]] == [0, 2, 1, 1]
    assert {path: path.read_bytes() for path in before} == before
    (person,) = study_in("s").finished
    blocks = {r.header.condition: r.header.block for r in person.recordings}
    assert blocks == {"collection": None, "assisted": 1, "unassisted": 2}


def test_a_study_of_version_2_opens_and_is_finished():
    shutil.copytree(FORMATS / "v2" / "study", "s")
    (person,) = study_in("s").people
    assert (person.site, person.consent.given, person.left_out) == ("north", True, "did not finish")
    answers = [(a.kind, a.when, type(a.value)) for r in person.recordings for a in r.answers]
    assert answers[:3] == [
        ("number", "start", int),
        ("scale", "block", int),
        ("choice", "block", str),
    ]
    stored = json.loads(Path("s/pilot/study.json").read_text(encoding="utf-8"))
    found = run_json("study", FORMATS / "v2" / "plan.toml", *PILOT[2:], "pilot")
    assert (stored["version"], found["complete"], found["order"]) == (2, True, stored["order"])


def test_a_study_of_version_3_opens_and_is_finished_with_its_guards():
    shutil.copytree(FORMATS / "v3" / "study", ".", dirs_exist_ok=True)
    Path("study").rename("s")
    (person,), guards = study_in("s").people, sorted(Path("s").glob("guard-*"))
    assert (person.left_out, person.plan.goals) == ("did not finish", ("west", "east"))
    assert [c.guard for c in person.plan.conditions] == [
        (0.8, 0.1, "ceiling"),
        (0.8, 0, "ceiling"),
        (0.8, 0, "overrides"),
    ]
    answers = {(a.question, a.score, a.reversed) for r in person.recordings for a in r.answers}
    assert answers == {("safe", "trust", False), ("wary", "trust", True)}
    assert run_json(*PILOT, "pilot")["complete"]
    assert sorted(Path("s").glob("guard-*")) == guards


def test_a_pilot_and_its_tables_need_no_pygame():
    write_plan(UNHELPED + QUESTIONS, PAGES)
    run_apart(*PILOT, "a", command=without("pygame"))
    run_apart("export", "s", "--out", "m.csv", command=without("pygame"))
    assert Path("m-participants.csv").exists()


def test_even_a_careful_driver_gets_help_in_the_bundled_comparison():
    done = run("study", "compare", "--participant", "a", "--simulate", "careful", "--out", "s")
    overrides = {
        r.header.help: sum(episode.overrides for episode in r.episodes)
        for r in sharewheel.load_recordings("s")
    }
    assert "no help" not in done.stderr
    assert min(overrides["guard"], overrides["protocol"]) >= 3 > overrides["none"] == 0


def vacuums_met(folder, who):
    """By condition, each round's first move of every vacuum, and its goal."""
    met = {}
    for r in sharewheel.load_recordings(Path(folder, who)):
        met[r.header.condition] = [(e.goal, e.steps[0].after.vacuums) for e in r.finished]
    return met


@pytest.mark.parametrize("design", ["within", "between"])
def test_matched_conditions_meet_the_same_vacuums_each_in_an_order_of_its_own(design):
    top = f'matched = true\ndesign = "{design}"\ngoals = ["west", "east"]'
    write_plan(conditions(a="none", b="none"), top, episodes=(0, 1, 8))
    vacuums = "".join(f"[[vacuum]]\nstart = [{x}, 2]\n" for x in (1, 3, 5))
    places = "[places]\nwest = [[0, 4], [0, 4]]\neast = [[6, 4], [6, 4]]\n"
    room = f'map = "T.....T\\n.......\\n.......\\n.......\\n...S..."\n{places}{vacuums}'
    Path("hall.toml").write_text(room, encoding="utf-8")
    for who in ("p", "q"):
        take_part(who)
    p, q = vacuums_met("s", "p"), vacuums_met("s", "q")
    rounds = p if design == "within" else p | q
    assert sorted(rounds["a"]) == sorted(rounds["b"])
    assert rounds["a"] != rounds["b"]
    assert len(set(rounds["a"])) > 5
    if design == "within":
        assert sorted(p["a"]) != sorted(q["a"])


@pytest.mark.parametrize(
    ("primary", "chairs", "is_taken"),
    [
        ("seconds", "grid powered", True),
        ("steps", "grid powered", False),
        ("jerk", "grid powered", False),
        ("jerk", "grid powered powered", True),
        ("least_clearance", "grid grid", False),
        ("other_contacts", "powered powered", True),
        ("reached_goal", "grid grid", False),
        ("overrides", "grid grid", False),
        ("control", "grid grid", False),
        ("ease", "grid grid", True),
    ],
)
def test_a_primary_measure_is_taken_just_if_the_report_will_compare_it(primary, chairs, is_taken):
    tables = [
        conditions(**{f"c{n}": "none"}) + f'chair = "{chair}"\n'
        for n, chair in enumerate(chairs.split())
    ]
    tables += [
        f'[[question]]\nname = "{q}"\ntext = "?"\nscore = "ease"\n' for q in ("control", "calm")
    ]
    write_plan("".join(tables), f'primary = "{primary}"', episodes=(0, 1, 1))
    pilot = "study", "plan.toml", "--simulate", "hasty", "--out", "s", "--participants", 3
    pilot = [*pilot, *["--simulate", "steady"] * ("powered" in chairs)]
    if "grid" not in chairs:
        pilot[3] = "steady"
    if is_taken:
        run(*pilot)
        (found,) = findings_of(sharewheel.load_recordings("s"))
        assert found.leading.measure.name == primary and found.leading.comparisons
    else:
        assert "line 2: primary: " in refusal(*pilot)


def test_the_primary_measure_is_one_that_can_be_compared():
    write_plan(UNHELPED + QUESTIONS, 'primary = "sucess"', episodes=(0, 1, 1))
    assert "line 2: primary: this is no measure" in refusal(*PILOT, "a")
    assert "Did you mean 'success'" in refusal(*PILOT, "a")
    for old, new in (("sucess", "seconds"), ("seconds", "age")):
        change_plan(f'primary = "{old}"', f'primary = "{new}"')
        assert "primary: this is no measure" in refusal(*PILOT, "a")
    change_plan('primary = "age"', 'primary = "control"')
    assert run_json(*PILOT, "a")["complete"]


def test_a_study_of_version_4_opens_and_goes_on():
    shutil.copytree(FORMATS / "v4" / "study", ".", dirs_exist_ok=True)
    study = study_in("study")
    plan = study.plan
    assert (plan.design, plan.primary, plan.matched) == ("between", "success", True)
    assert (plan.online.id_parameter, plan.online.participants) == ("PROLIFIC_PID", 60)
    chairs = {p.order: p.recordings[-1].room.chair for p in study.finished}
    assert (chairs["stepping",], chairs["rolling",].top_speed) == (None, 2)
    pilots = "--simulate", "hasty", "--simulate", "steady", "--participants", 4
    run("study", "plan.toml", "--out", "study", *pilots)
    assert sorted(p.order for p in study_in("study").finished) == sorted(2 * study.orders)


@pytest.mark.parametrize("source", ["plan.toml", "compare"])
def test_a_study_begun_by_release_1_2_keeps_its_kind_of_protocol(source):
    shutil.copytree(FORMATS / "v3" / "study" / "study", "s")
    write_plan(conditions(protocol="protocol"))
    materials, path = load_plan(source), Path("s/pilot/study.json")
    stored = json.loads(path.read_text(encoding="utf-8"))
    then = {"name": "protocol", "help": "protocol", "safety": 0.9, "arbitration": "linear"}
    stored["plan"] |= {"name": materials.plan.name, "condition": [then]}
    path.write_text(json.dumps(stored | {"order": []}), encoding="utf-8")
    plans = materials.plan, as_begun(materials, earlier_in(Path("s")))
    new, begun = (plan.assistant_of(plan.named("protocol")) for plan in plans)
    assert (new.kept_least, new.drift) == ("overrides", None)
    assert (begun.kept_least, begun.drift, begun.blend) == ("deviation", 0, "risk")
    assert begun.arbitration == ("linear" if source == "compare" else None)
