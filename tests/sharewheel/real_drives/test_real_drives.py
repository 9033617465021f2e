"""A real chair's logs come in, from tables and from bags, and are then like any recording."""

import math
import random
from pathlib import Path

import numpy as np
import pytest

import sharewheel
from driving.measures import mean_measures
from sharewheel.real_drives.topics import Listing, Topics
from tests.command import refusal, run, run_json
from tests.real_drives import BAGS, as_bag, as_table, logged, on_circle
from tests.sharewheel.test_fuzzed_files import ROUNDS, SEED, damaged
from tests.tracks import saved
from world.errors import InputError
from world.rooms.room import Room


def imported(*files, **more):
    return sharewheel.import_drives(files, chair="powered", **more).recording


def assert_is_the_circle(recording):
    columns, measures = recording.episodes[0].columns, mean_measures(recording)
    assert columns.states[:, :2] == pytest.approx(on_circle(np.arange(401) * 0.05)[:, :2], abs=0.05)
    assert columns.states[:, 3:].mean(axis=0) == pytest.approx((0.6, 0.3), abs=0.01)
    assert measures["agreement"] == pytest.approx(1 - math.atan2(0.25, 0.5) / math.pi)
    assert measures["contribution"] == pytest.approx(math.hypot(0.5, 0.25))
    assert (measures["seconds"], measures["success"]) == (20, None)


@pytest.mark.parametrize("rate", [1, 17, 200])
def test_a_table_at_any_rate_and_in_any_order(rate):
    assert_is_the_circle(imported(as_table(logged(rate=rate)[::-1])))


@pytest.mark.parametrize("name", BAGS)
def test_each_kind_of_bag(name):
    bag = as_bag(logged(), name)
    for path in [bag, *(bag.iterdir() if bag.is_dir() else ())]:
        assert_is_the_circle(recording := imported(path))
    assert recording.episodes[0].started.startswith("2023-11-14T22:13:20")


def test_a_speed_that_is_no_longer_logged_goes_stale():
    rows = logged(rate=10)
    rows[rows[:, 0] > 5.04, 4:] = np.nan
    Path("a.csv").write_text(as_table(rows).read_text("utf-8").replace("nan", ""), "utf-8")
    assert imported("a.csv").episodes[0].columns.keys[:, 0].sum() * 0.05 == pytest.approx(
        5.5, abs=0.1
    )


@pytest.mark.parametrize(
    ("twists", "named", "asked", "command"),
    [
        (["/cmd_vel", "/cmd_vel_safe"], {}, "/cmd_vel", "/cmd_vel_safe"),
        (["/cmd_vel", "/cmd_vel_smoothed", "/teleop/cmd_vel"], {}, "/teleop/cmd_vel", "/cmd_vel"),
        (["/cmd_vel_out", "/cmd_vel_in", "/speed"], {}, "/cmd_vel_in", "/cmd_vel_out"),
        (["/a", "/cmd_vel"], {"asked": "a"}, "/a", "/cmd_vel"),
        (["/cmd_vel"], {}, "/cmd_vel", "/cmd_vel"),
        (["/a", "/cmd_vel"], {}, None, None),
        (["/joy_vel", "/key_vel", "/cmd_vel"], {}, None, None),
    ],
)
def test_the_usual_topics_are_found_or_else_all_are_listed(twists, named, asked, command):
    poses = {"/odom": "Odometry", "/amcl_pose": "PoseStamped", "/goal_pose": "PoseStamped"}
    kinds = poses | dict.fromkeys(twists, "Twist") | {"/scan": "LaserScan"}
    listing = Listing(Path("a.bag"), {name: (kind, 9) for name, kind in kinds.items()})
    if asked is None:
        with pytest.raises(InputError, match=r"Name one.*/cmd_vel \(Twist, 9\).*/scan"):
            listing.chosen(Topics(**named), has_map=False)
        return
    assert listing.chosen(Topics(**named), has_map=False) == ("/odom", asked, command)
    assert listing.chosen(Topics(**named), has_map=True)[0] == "/amcl_pose"


def test_a_room_gives_the_bumps_and_tracks_the_contacts():
    rows = ["........", "........", "........", "........", "......#.", "........", "S......T"]
    room = Room(map=rows, origin=(-4.2, -1), vacuum=[{"start": (1, 1)}])
    top = [(t / 2, "ann", 0, 4.0) for t in range(-4, 60)]  # on the circle, halfway round
    far = [(t / 2, "bob", 0.3 * t, 30) for t in range(-4, 60)]
    measures = mean_measures(imported(as_table(logged()), room=room, tracks=saved(top + far)))
    assert (measures["bumps"], measures["contacts"], measures["least_clearance"]) == (1, 1, 0)
    assert measures["seconds_near"] == pytest.approx(2 * 1.3 / 0.6, abs=0.2)
    alone = mean_measures(imported("drive.csv", room=room))
    assert (alone["bumps"], alone["contacts"]) == (1, None)
    with pytest.raises(InputError, match="Put both on one clock"):
        imported("drive.csv", tracks=saved([(t + 900, *rest) for t, *rest in far]))
    with pytest.raises(InputError, match="beyond the walls of ward"):
        imported("drive.csv", room="ward")


@pytest.mark.parametrize(
    ("column", "factor", "said"),
    [(0, 1000, "time in seconds"), (1, 100, "x and y in metres"), (3, 180 / math.pi, "radians")],
)
def test_a_wrong_unit_is_refused(column, factor, said):
    rows = logged(rate=50)
    rows[:, column] *= factor
    with pytest.raises(InputError, match=said):
        imported(as_table(rows))


def test_a_pose_that_faces_the_rear_is_turned_round_and_a_chair_that_backs_is_not():
    rows = logged()
    rows[:, 3] += math.pi
    made = sharewheel.import_drives(as_table(rows), chair="powered")
    assert_is_the_circle(made.recording)
    assert "turned by half a turn" in made.notes[0]
    rows[:, [4, 6]] *= -1
    assert imported(as_table(rows)).episodes[0].columns.states[:, 3].max() < 0


def test_a_drive_that_ends_at_no_exit_is_learned_as_heading_for_where_it_ends():
    times = np.arange(201) / 20
    west = np.column_stack(
        [times, 8.5 - times / 2, np.tile([2.5, math.pi, *[0.5, 0] * 2], (201, 1))]
    )
    room = Room(map=["." * 12] * 4 + ["S" + "." * 10 + "T"])
    file = sharewheel.learn(imported(as_table(west), room=room)).human.file
    assert file.wobble < 0.3  # with the exit to the east as their goal it would be 1


def test_a_map_in_place_of_a_room_is_refused_with_the_mend():
    with pytest.raises(InputError, match="import-map"):
        imported(as_table(logged()), room="house.yaml")


def test_through_the_commands_and_the_tables_and_back():
    files = as_table(logged()), as_table(logged(9), "b.csv")
    assert "--chair" in refusal("import", files[0], "--out", "r")
    command = ("import", *files, "--chair", "powered", "--participant", "Zoë", "--out", "r")
    assert [run_json(*command)["already_present"] for _ in range(2)] == [0, 1]
    (stored,) = sharewheel.load_recordings("r")
    assert (stored.header.source, stored.header.help) == ("imported", "onboard")
    assert_is_the_circle(stored.__class__(stored.header, stored.episodes[:1]))
    run("export", "r", "--out", "moves.csv", "--rooms", "rooms")
    run("import", "moves.csv", "--rooms", "rooms", "--out", "again")
    assert mean_measures(*sharewheel.load_recordings("again")) == pytest.approx(
        mean_measures(stored)
    )


@pytest.mark.parametrize("name", ["drive.csv", "a.bag", "mcap"])
def test_a_damaged_log_is_read_or_refused(name):
    path = as_table(logged(2)) if name == "drive.csv" else as_bag(logged(2), name)
    path, rng = next(path.glob("*.mcap"), path) if path.is_dir() else path, random.Random(SEED)
    whole, refused = path.read_bytes(), 0
    for _ in range(ROUNDS // 5):
        path.write_bytes(damaged(whole, rng))
        try:
            assert np.isfinite(imported(path).episodes[0].columns.states).all()
        except InputError as error:
            refused += path.name in str(error)
    assert refused
