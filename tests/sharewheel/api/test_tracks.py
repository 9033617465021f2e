"""From files of tracks to a room, by the command and by `import_tracks`."""

import math
import random
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import sharewheel
from sharewheel.api.tracks import import_tracks
from tests.command import refusal, run, run_json
from tests.sharewheel.test_fuzzed_files import ROUNDS, SEED, damaged
from tests.tracks import as_lists, read, saved, sightings
from world.rooms.movers.crowds import crowd_of
from world.rooms.people.tracks import track_files


def floor_in_metres(room):
    cells = [(x, y) for x in range(room.width) for y in range(room.height)]
    return {room.scale.centre(cell) for cell in cells if room.at(cell) != "#"}


def round_a_corner(turn=0.0, shift=(0, 0)):
    """Twenty people who go 10 m along y = 1.5, and then 6 m up x = 10.5."""
    way = [(0.5 + along, 1.5) for along in range(10)] + [(10.5, 1.5 + up) for up in range(7)]
    turned = np.array([[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]])
    points = (np.array(way) @ turned + shift).round(3).tolist()
    return [(9 * p + t, p, *at) for p in range(20) for t, at in enumerate(points)]


def ros_map(free, origin=(0, 0, 0)):
    """From free pixels of 0.1 m, by x and y."""
    Image.fromarray(np.where(free, 254, 0).astype(np.uint8).T[::-1]).save("map.pgm")
    keys = f"image: map.pgm\nresolution: 0.1\norigin: {list(origin)}\nfree_thresh: 0.196\n"
    Path("map.yaml").write_text(keys, encoding="utf-8")
    return "map.yaml"


def corner_map():
    free = np.zeros((130, 100), dtype=bool)
    free[:120, :30] = free[90:120, :90] = True
    return free


def test_the_floor_is_where_several_people_walked():
    strays = [(t, "stray", 3.5, 1.5 + t) for t in range(5)]
    made = import_tracks(saved(round_a_corner(shift=(-20, 3)) + strays), "hall.toml")
    along, up = {(x - 19.5, 4.5) for x in range(11)}, {(-9.5, 4.5 + y) for y in range(7)}
    assert floor_in_metres(made.room) == along | up
    assert made.steps == 16 and made.room == sharewheel.load_room("hall.toml")


def test_from_tracks_to_a_drive_with_the_raw_files_gone():
    raw = saved(sightings(40), "tuesday.csv"), saved(sightings(40, seed=1), "monday.csv")
    wanted = [as_lists(read(path, step=0.4)) for path in raw]
    ends = ("--from", "0.5,3", "--to", "11.5,3", "--to", "6, 5")
    said = run("import-tracks", raw[0], "--evidence", raw[1], "--out", "a/hall.toml", *ends).stdout
    assert "From 0.5,3.5 to 11.5,3.5 or 6.5,5.5 it is 8 steps" in said
    for path in raw:
        path.unlink()
    Path("a").rename("b")
    room = sharewheel.load_room("b/hall.toml")
    assert [
        as_lists(crowd_of(room).driven()),
        as_lists(crowd_of(room).sighted_evidence()),
    ] == wanted
    assert Image.open("b/hall-check.png").width > 800
    drive = ("simulate", "b/hall.toml", "--human", "direct:3", "--episodes", 100, "--seed", 0)
    assert 0.1 < run_json(*drive)["crash_rate"] < 0.9


def test_long_tracks_are_packed_and_the_progress_only_grows(monkeypatch):
    monkeypatch.setattr(track_files, "_MOST_ROWS_AS_TEXT", 100)
    shares = []
    made = import_tracks(saved(sightings()), "hall.toml", progress=shares.append)
    assert made.tracks == Path("hall-tracks.npz")
    assert (
        as_lists(crowd_of(made.room).sighted_evidence())
        == as_lists(read(Path("tracks.csv"), step=0.4))[:68]
    )
    assert shares == sorted(shares) and shares[-1] == 1


def test_no_file_of_the_users_is_replaced():
    before = saved(sightings(), "hall-tracks.csv").read_bytes()
    for _ in range(2):
        assert import_tracks("hall-tracks.csv", "hall.toml").tracks.name == "hall-2-tracks.csv"
    import_tracks(saved(sightings(seed=1)), "hall.toml")
    assert Path("hall-tracks.csv").read_bytes() == before


@pytest.mark.parametrize("most_rows_as_text", [10**6, 100])
def test_importing_again_loses_no_edit_and_no_copys_people(most_rows_as_text, monkeypatch):
    monkeypatch.setattr(track_files, "_MOST_ROWS_AS_TEXT", most_rows_as_text)
    first = import_tracks(saved(sightings()), "hall.toml")
    assert import_tracks("tracks.csv", "hall.toml", cell=0.5).tracks == first.tracks
    Path("copy.toml").write_bytes(Path("hall.toml").read_bytes().replace(b"\n", b"\r\n"))
    people = as_lists(crowd_of(sharewheel.load_room("copy.toml")).driven())
    assert import_tracks(saved(sightings(seed=1)), "hall.toml").tracks != first.tracks
    assert as_lists(crowd_of(sharewheel.load_room("copy.toml")).driven()) == people
    import_tracks("tracks.csv", "copy.toml")

    with Path("hall.toml").open("a", encoding="utf-8") as file:
        file.write("[places]\ndesk = [[0, 0], [5, 5]]\n")
    before = {path: path.read_bytes() for path in Path().glob("hall*")}
    Path("flat.map").write_text("height 1\nwidth 3\nmap\n...", encoding="utf-8")
    for command in (("import-tracks", saved(sightings(seed=2))), ("import-map", "flat.map")):
        assert "changes of yours" in refusal(*command, "--out", "hall.toml")
    assert {path: path.read_bytes() for path in Path().glob("hall*")} == before


def test_a_place_too_large_for_its_cells_is_refused():
    with pytest.raises(sharewheel.InputError, match="limit of 1024 cells a side"):
        import_tracks(saved(sightings()), "hall.toml", cell=0.01)


def test_an_exported_model_is_replaced_only_while_it_is_as_written():
    for room in ("kitchen", "ward"):
        sharewheel.export_model(room, "a.nm")
    Path("a.nm").write_bytes(b"// mine\n" + Path("a.nm").read_bytes())
    with pytest.raises(sharewheel.InputError, match="changes of yours"):
        sharewheel.export_model("ward", "a.nm")


@pytest.mark.parametrize("yaw", [0, math.pi / 2, -0.6])
def test_a_map_lies_by_its_origin_and_yaw(yaw):
    tracks = saved(round_a_corner(yaw, (-4, 7)))
    made = import_tracks(tracks, "hall.toml", map=ros_map(corner_map(), (-4, 7, yaw)), cell=0.5)
    back = np.array([[math.cos(yaw), -math.sin(yaw)], [math.sin(yaw), math.cos(yaw)]])
    x, y = ((np.array(list(floor_in_metres(made.room))) - (-4, 7)) @ back).T
    assert made.fit == 1
    assert ((x > 0) & (x < 12) & (y > 0) & (y < 9) & ((y < 3) | (x > 9))).all()
    assert made.floor == 216 if yaw != -0.6 else 150 < made.floor < 216


def test_tracks_that_do_not_fit_the_map_are_said_not_to():
    command = ("import-tracks", saved(round_a_corner()), "--out", "hall.toml", "--map", "map.yaml")
    ros_map(corner_map(), (0, 0, 1.5))
    assert "do not fit this map:" in refusal(*command)
    ros_map(corner_map(), (0, -3, 0))
    assert "do not fit this map" in refusal(*command)
    ros_map(corner_map().T)
    assert "would fit with x and y swapped" in refusal(*command)
    assert not list(Path().glob("hall*"))
    ros_map(corner_map(), (3, 0, 0))
    assert "do not fit this map well" in run(*command).stdout


@pytest.mark.parametrize("door", [slice(11, 19), slice(0)], ids=["a narrow door", "none"])
def test_a_door_that_people_use_stays_open_and_a_thin_wall_stays_shut(door):
    free = corner_map()
    free[50, :30], free[50, door] = False, True
    ends = {"from_": (0.5, 1.5), "to": (10.5, 7.5)}
    if door.stop:
        assert (
            import_tracks(saved(round_a_corner()), "a.toml", map=ros_map(free), **ends).steps == 16
        )
    else:
        with pytest.raises(sharewheel.InputError, match=r"0\.5,1\.5 is cut off from the main"):
            import_tracks(saved(round_a_corner()), "a.toml", map=ros_map(free), **ends)


@pytest.mark.parametrize("yaw", [0, 0.7])
def test_the_chair_cannot_go_round_outside_a_map_whose_walls_have_gaps(yaw):
    open_map = ros_map(np.ones((600, 600), dtype=bool), (-5, -30, yaw))
    made = import_tracks(saved(round_a_corner()), "hall.toml", map=open_map)
    assert made.floor <= 3 * 19 and "only the floor beside them is kept" in made.notes[0]


def test_someone_who_stands_on_the_start_is_mentioned_and_avoided():
    tracks = saved(round_a_corner() + [(t, "stands", 0.5, 1.5) for t in range(180)])
    made = import_tracks(tracks, "hall.toml", from_="0.5,1.5")
    assert "Someone is on a start" in made.notes[-1]
    made = import_tracks(tracks, "hall.toml")
    assert made.room.scale.centre(made.start) == (1.5, 1.5)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--evidence tracks.csv", "these tracks are also the evidence"),
        ("--from 40,40", "40,40 is not on the main floor, whose nearest point is 10.5,7.5"),
        ("--from 1,5,2,5", "is no point"),
        ("--from 1.2,1.5 --to 1.7,1.5", "in the same cell"),
        ("--cell 0", "Use a number from 0.01"),
        ("--cell 50", "no two cells of floor"),
        ("--step nan", "Use a number from 0.01"),
        ("--step 60", "nobody is seen for a whole step"),
        ("--unit feet", "Use m, cm or mm"),
        ("--frame-seconds 0", "Use a time above 0"),
        ("--map plan.png", "does not say where the map lies"),
        ("other.csv", "there is no such file"),
    ],
)
def test_wrong_flags_are_refused_and_nothing_is_written(flags, said):
    tracks = saved(round_a_corner())
    assert said in refusal("import-tracks", tracks, "--out", "hall.toml", *flags.split())
    assert list(Path().iterdir()) == [tracks]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tracks.csv", "map.yaml", "hall.toml"])
def test_only_our_own_error_comes_out_of_a_damaged_import(name):
    saved(round_a_corner()[:17])
    ros_map(corner_map())
    import_tracks("tracks.csv", "hall.toml")
    clean, rng, refused = Path(name).read_bytes(), random.Random(SEED), 0
    for _ in range(ROUNDS):
        Path(name).write_bytes(damaged(clean, rng))
        try:
            if name != "hall.toml":
                import_tracks("tracks.csv", "hall.toml", map=rng.choice([None, "map.yaml"]))
            crowd_of(sharewheel.load_room("hall.toml"))
        except sharewheel.SharewheelError as error:
            assert len(str(error)) < 1000
            refused += 1
    assert 0 < refused < ROUNDS
