"""Every way of writing the same tracks gives the same frames, or a question."""

import json
import random
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from tests.sharewheel.test_fuzzed_files import ROUNDS, SEED, damaged, damaged_archive
from tests.tracks import CROSSING, as_lists, lanes, read, saved, sightings, where
from world.errors import InputError
from world.files import text
from world.rooms.people.tracks import resampling
from world.rooms.people.tracks.track_files import file_content

UNIX = 1_700_000_000


def assert_true_to_lanes(frames, step=1.0):
    assert len(frames) == int((44 + CROSSING) / step) + 1
    for frame, people in enumerate(as_lists(frames)):
        time = frame * step
        there = {name: lane for name, lane in lanes().items() if 0 <= time - lane[0] <= CROSSING}
        assert people.keys() == there.keys()
        for name, lane in there.items():
            assert people[name] == pytest.approx(where(lane, time), abs=1.1e-3)


def iso(seconds):
    return datetime.fromtimestamp(UNIX + seconds, UTC).isoformat()


FORMS = {
    "plain": ("time,id,x,y", "{},{},{},{}".format, {}),
    "no header": ("", "{},{},{},{},0.7,1.9".format, {}),
    "own order": ("Pos Y;note;TrackID;Timestamp;pos_x", "{3};a b;{1};{0};{2}".format, {}),
    "decimal commas": ("t;id;x;y", lambda *row: "{};{};{};{}".format(*row).replace(".", ","), {}),
    "quoted": (
        '"t","id","x","y"',
        lambda *row: ",".join(f'"{v}"'.replace(".", ",") for v in row),
        {},
    ),
    "title and comment": ("Hall 3, east\n\n# time id x y", "  {}   {} {}  {} ".format, {}),
    "unit in header": (
        "t [ms]\tid\tx (cm)\ty (cm)",
        lambda t, p, x, y: f"{t * 1000:.0f}\t{p}\t{x * 100}\t{y * 100}",
        {"unit": "mm"},
    ),
    "millimetres": (
        "",
        lambda t, p, x, y: f"{UNIX + t},{p},{x * 1e3},{y * 1e3},1650,9,0,0",
        {"unit": "mm"},
    ),
    "seconds titled as ms": (
        "time [ms],person id,position x [m],position y [m]",
        lambda t, *rest: "{},{},{},{}".format(UNIX + t, *rest),
        {},
    ),
    "nanoseconds": (
        "%time,field.id,field.pos.x,field.pos.y",
        lambda t, *rest: "{},{},{},{}".format(UNIX * 10**9 + round(t * 1e9), *rest),
        {},
    ),
    "dates": ("time,id,x,y", lambda t, *rest: "{},{},{},{}".format(iso(t), *rest), {}),
    "time of day": ("", lambda t, *rest: "9:00:{:05.2f}|{}|{}|{}".format(t, *rest), {}),
    "obsmat": (
        "",
        lambda t, p, x, y: " ".join(f"{v:e}" for v in (t * 25, int(p), x, 0, y, 1, 0, 1)),
        {"frame_seconds": 0.04},
    ),
    "four columns": (
        "",
        lambda t, p, x, y: f"{t * 25:.1f}\t{p}.0\t{x}\t{y}",
        {"frame_seconds": 0.04},
    ),
    "spaces and commas": (
        "t [s] id x [m] y [m]",
        lambda *row: "{} {} {} {}".format(*row).replace(".", ","),
        {},
    ),
    "seconds in a room of frames": (
        "",
        "{},{},{},{}".format,
        {"frame_seconds": 0.04, "in_room": True},
    ),
    "metres in a room of millimetres": ("", "{},{},{},{}".format, {"unit": "mm", "in_room": True}),
    "PeTrack": (
        "# framerate: 25.00 fps\n# id frame x/cm y/cm z/cm",
        lambda t, p, x, y: f"{p}\t{round(t * 25)}\t{x * 100:.3f}\t{y * 100:.3f}\t170",
        {},
    ),
    "JuPedSim": (
        "#framerate: 2.5\n#X,Y,Z: in metres\n\n#ID\tFR\tX\tY\tZ",
        lambda t, p, x, y: f"{p} {round(t * 2.5)} {x} {y} 0",
        {},
    ),
    "a rate that is put right": (
        "# 10 fps",
        lambda t, *rest: "{},{},{},{}".format(round(t * 25), *rest),
        {"frame_seconds": 0.04},
    ),
    "TrajNet++": (
        '{"scene": {"id": 0, "p": 1, "s": 0, "e": 200, "fps": 2.5, "tag": [1, []]}}',
        lambda t, p, x, y: json.dumps({"track": {"f": round(t * 25), "p": p, "x": x, "y": y}}),
        {},
    ),
    "JSON lines": ("", lambda t, p, x, y: json.dumps({"y": y, "x": x, "id": p, "time": t}), {}),
    "by roles": ("", "{1},{0},{3},0,{2}".format, {"columns": "id,time,y,-,x"}),
    "by titles": ("wer,wann,ost,nord", "{1},{0},{2},{3}".format, {"columns": "wann,wer,ost,nord"}),
    "by numbers": ("", "{1},{0},{2},{3}".format, {"columns": "2,1,3,4"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_in_any_order_of_rows(form):
    header, line, hints = FORMS[form]
    shuffled = random.Random(0).sample(sightings(), len(sightings()))
    assert_true_to_lanes(read(saved(shuffled, header=header, line=line), **hints))


@pytest.mark.parametrize(("rate", "step"), [(30, 1.0), (0.5, 1.0), (1, 0.25), (2.5, 2.0)])
def test_any_rate_in_many_blocks(rate, step, monkeypatch):
    monkeypatch.setattr(text, "_BLOCK", 200)
    monkeypatch.setattr(resampling, "_BLOCK", 50)
    assert_true_to_lanes(read(saved(sightings(rate=rate)), step=step), step)


def test_blanks_repeats_and_a_torn_last_line_are_passed_over():
    path, notes = saved(sightings() * 2), []
    extra = "\n,,,\ntime,id,x,y\n# restarted\n3.1,1,,\n3.3,1,NaN,2\n3.5,1,4"
    path.write_text(path.read_text(encoding="utf-8") + extra, encoding="utf-16")
    assert_true_to_lanes(read(path, notes=notes))
    assert notes == ["tracks.csv: rows with a value missing were left out: 3."]


@pytest.mark.parametrize(
    ("form", "hints", "said"),
    [
        ("obsmat", {}, "counts frames.*--frame-seconds 0.04"),
        ("four columns", {}, "may count frames.*--frame-seconds 0.04"),
        ("four columns", {"in_room": True}, r"`frame_seconds = 0.04` in the room's \[people\]"),
        ("four columns", {"frame_seconds": 0.01}, "people run at 4.*--frame-seconds 0.04"),
        ("millimetres", {}, "people run at 1.*--unit mm"),
        ("millimetres", {"unit": "cm"}, "people run at 1.*--unit mm"),
        ("plain", {"unit": "mm"}, "people creep.*--unit m\\."),
        ("by titles", {}, "the header has wer, wann, ost, nord.*--columns"),
        ("by numbers", {}, "second column has fractions.*--columns"),
        ("plain", {"columns": "time,x,y"}, "do not say where time, id, x and y are"),
        ("plain", {"columns": "1,2,3,9"}, "the rows have 4 columns"),
    ],
)
def test_it_asks_for_what_it_cannot_know(form, hints, said):
    with pytest.raises(InputError, match=said):
        read(saved(sightings(), header=FORMS[form][0], line=FORMS[form][1]), **hints)


@pytest.mark.parametrize(
    ("header", "line", "said"),
    [
        ("time,id,x,y,z", "{},{},{},0.9,{}".format, "y was read from column 4"),
        ("", "{},{},1,{},{}".format, "x was read from column 3"),
        ("sec,id,x,y", lambda t, *rest: "{},{},{},{}".format(int(t), *rest), "several places"),
    ],
)
def test_signs_of_a_wrong_column_are_noted(header, line, said):
    notes = []
    read(saved(sightings(), header=header, line=line), notes=notes)
    assert said in notes[0]


@pytest.mark.parametrize("unit", [None, "cm"])
def test_ids_that_come_first_are_never_read_as_times(unit):
    path = saved(
        sightings(rate=10),
        header="",
        line=lambda t, p, x, y: f"{p} {t * 10:.0f} {x * 100} {y * 100}",
    )
    with pytest.raises(InputError, match="--columns id,frame,x,y"):
        read(path, unit=unit)
    with pytest.raises(InputError, match=r"--frame-seconds 0\.1,.*" + "--unit cm" * (not unit)):
        read(path, unit=unit, columns="id,frame,x,y")
    assert_true_to_lanes(read(path, unit="cm", columns="id,frame,x,y", frame_seconds=0.1))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-32"])
def test_ids_that_differ_by_an_accent_stay_apart_at_any_size(encoding, monkeypatch):
    monkeypatch.setattr(text, "_BLOCK", 200)
    late = [(t, name, t / 2, y) for t in range(20) for name, y in (("Zoë", 1), ("Zoé", 2))]
    path = saved(sightings() + late)
    path.write_text(path.read_text(encoding="utf-8"), encoding=encoding)
    assert {"Zoë", "Zoé"} < set(read(path).names)


@pytest.mark.parametrize(("who", "x", "y"), [(99, -9999, -9999), (1, 1e6, 3), (2, 999, 999)])
def test_placeholders_are_left_out_and_named(who, x, y):
    notes, marks = [], [(4.1 + n, who, x, y) for n in range(2)]
    assert_true_to_lanes(read(saved(sightings()[:3] + marks + sightings()[3:]), notes=notes))
    assert notes[0].startswith("tracks.csv, lines 5, 6: left out")


def test_pixels_are_named():
    pixels, notes = [(t, p, 60 * x, 60 * y) for t, p, x, y in sightings()], []
    with pytest.raises(InputError, match="a video's pixels"):
        read(saved(pixels))
    read(saved(pixels), unit="cm", notes=notes)
    assert "may be pixels" in notes[0]
    with pytest.raises(InputError, match="are in pixels"):
        read(saved(pixels, header="time,id,x [px],y [px]"), unit="cm")


def test_runners_are_taken_once_the_unit_is_confirmed():
    path, notes = saved([(t / 2, "a", 2.5 * t, 0) for t in range(20)]), []
    assert as_lists(read(path, unit="m", notes=notes))[3] == {"a": (15, 0)}
    assert "people run at 5 m/s" in notes[0]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("1,7,east,2", "line 5: x is 'east'"),
        ("1,7,2,5,3,5", "line 5: this row has 6 fields"),
        ("1,7,2", "line 5: this row has 3 fields"),
        ("1,,2,3", "line 5: this row has no id"),
        ("3/4/24 10:00,7,1,2", "line 5: the time is '3/4/24 10:00'"),
    ],
)
def test_a_bad_row_is_named_by_its_line(row, said):
    lines = saved(sightings()).read_text(encoding="utf-8").split("\n")
    Path("tracks.csv").write_text("\n".join([*lines[:4], row, *lines[4:]]), encoding="utf-8")
    with pytest.raises(InputError, match=said):
        read(Path("tracks.csv"))


def write_frames(frames, step, path):
    path.write_bytes(file_content(frames, step, path.suffix))


def test_a_blink_is_bridged_but_a_gap_and_a_reused_id_are_not():
    times = [0, 1, 2, 4, 5, 15, 16, 17, 18, 19, 20]
    frames = as_lists(read(saved([(t, "a", t, 30 * (t >= 18)) for t in times])))
    assert frames[3] == {"a": (3, 0)}
    assert frames[6:15] == [{}] * 9
    assert frames[17:19] == [{"a#2": (17, 0)}, {"a#3": (18, 30)}]


def test_someone_who_is_logged_seldom_is_not_lost_among_the_others():
    seldom = [(t, "robot", t / 4, 1) for t in range(0, 50, 5)]
    assert read(saved(sightings() + seldom)).people(12)["robot"] == (3, 1)


def test_one_id_for_two_people_at_once_is_refused():
    with pytest.raises(InputError, match="two places at once"):
        read(saved([(t, "a", t, y) for t in range(30) for y in (0, 9)]))


@pytest.mark.parametrize("later", [UNIX + 86400, 0], ids=["the next day", "on its own clock"])
def test_the_time_between_two_recordings_is_cut_out(later):
    first = saved(sightings(since=UNIX if later else 0), "a.csv")
    second = saved(sightings(seed=1, since=later), "b.csv")
    both = read(first, second)
    assert len(both) == 2 * 55 - 1
    steps = as_lists(both)
    assert all(steps[n].keys() & steps[n + 1].keys() for n in range(len(both) - 1))
    assert list(steps[-1].values()) == list(as_lists(read(second))[-1].values())
    for suffix in ("csv", "npz"):
        write_frames(both, 1.0, Path(f"both.{suffix}"))
        assert as_lists(read(Path(f"both.{suffix}"), unit="mm", frame_seconds=0.04)) == steps
    assert len(read(Path("both.npz"), step=0.5)) == 2 * len(both) - 1


def test_ids_stay_text_in_the_file_that_is_written():
    ids = ["=A1", "'x", "-3", "Zoë, B"]
    frames = read(saved([(t, f'"{name}"', t, y) for t in range(3) for y, name in enumerate(ids)]))
    write_frames(frames, 1.0, Path("ours.csv"))
    assert ",'=A1," in Path("ours.csv").read_text(encoding="utf-8")
    assert set(read(Path("ours.csv")).names) == set(ids)


def test_a_crowd_that_vanishes_at_once_is_a_break_and_a_quiet_spell_is_not():
    def recording(people):
        times = [*range(10), *range(30, 40)]
        return read(saved([(t, p, t % 30, p) for t in times for p in range(people)]))

    assert (len(recording(6)), len(recording(1))) == (19, 40)


@pytest.mark.parametrize("form", ["plain", "dates", "obsmat", "npz", "PeTrack", "TrajNet++"])
def test_only_our_own_error_comes_out_of_damaged_tracks(form):
    header, line, hints = FORMS.get(form, FORMS["plain"])
    path = saved(sightings(2, rate=0.5), header=header, line=line)
    if form == "npz":
        write_frames(read(path), 1.0, path := Path("tracks.npz"))
    clean, rng, refused = path.read_bytes(), random.Random(SEED), 0
    for _ in range(ROUNDS):
        path.write_bytes((damaged_archive if form == "npz" else damaged)(clean, rng))
        try:
            frames = read(path, **hints)
            assert np.isfinite(frames.position).all() and len(frames) > 1
        except InputError as error:
            assert len(str(error)) < 1000
            refused += 1
    assert 0 < refused <= ROUNDS
