import itertools
import random
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import sharewheel
from sharewheel.api.floors import import_map
from sharewheel.api.guarding import guard
from tests.command import refusal, run, run_json
from tests.sharewheel.test_fuzzed_files import ROUNDS, SEED, damaged
from world.rooms.rules import rules_of

YAML = "image: map.pgm\nresolution: {}\norigin: [0, 0, 0]\nnegate: 0\nfree_thresh: 0.196\n"


def ros_map(free, resolution=0.05):
    """From free pixels by x and y."""
    Image.fromarray(np.where(free, 254, 0).astype(np.uint8).T[::-1]).save("map.pgm")
    Path("map.yaml").write_text(YAML.format(resolution), encoding="utf-8")
    return "map.yaml"


def flat(door=slice(30, 50)):
    """Three rooms in a row, of 5 m by 4 m each."""
    free = np.ones((305, 83), dtype=bool)
    free[[103, 203]] = False
    free[[103, 203], door] = True
    return ros_map(free)


@pytest.mark.parametrize(("resolution", "cell"), [(0.05, 0.3), (0.1, 0.7), (0.03, 0.5)])
def test_a_cell_is_free_when_all_its_pixels_are(resolution, cell):
    free = np.random.default_rng(0).random((131, 95)) > 0.2 * (resolution / cell) ** 2
    made = import_map(ros_map(free, resolution), cell=cell)
    width, height = (int(side * resolution / cell) for side in free.shape)
    blocked = {tuple(((at + 0.5) * resolution // cell).tolist()) for at in np.argwhere(~free)}
    cells = set(itertools.product(range(width), range(height)))
    assert (made.width, made.height, made.free) == (width, height, len(cells - blocked))
    kept = set(map(tuple, rules_of(made.room).floor.cells.tolist()))
    assert len(kept) == made.floor > made.free / 2
    assert kept <= cells - blocked


def test_from_a_map_to_a_guarded_drive():
    said = run("import-map", flat(), "--out", "flat.toml", "--vacuums", 4).stdout
    assert "From the start 0,0 (picked) to the target 29,7 (picked) it is 36 steps" in said
    assert Image.open("flat-check.png").width > 800
    drive = ("simulate", "flat.toml", "--human", "direct:1.5", "--episodes", 100, "--seed", 0)
    assert run_json(*drive)["success_rate"] < 0.6
    assert run_json(*drive, "--safety", 0.9)["success_rate"] > 0.8


def test_the_ends_that_are_given_are_cells_from_the_lower_left():
    ends = ("--start", "3,1", "--target", "25,6", "--target", "0, 7")
    found = run_json("import-map", flat(), "--out", "flat.toml", *ends)
    counts = {"width": 30, "height": 8, "free": 228, "floor": 228, "vacuums": 0}
    assert found.items() >= counts.items()
    room = sharewheel.load_room("flat.toml")
    assert [room.at(cell) for cell in ((3, 1), (25, 6), (0, 7))] == ["S", "T", "T"]
    assert import_map(flat(), targets=[(0, 0)]).start == (29, 7)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--start 10,0", "no free cell, counting from 0,0 at the lower left. The nearest"),
        ("--target 30,0", "off the map. X,Y counts cells"),
        ("--start 1.5,2", "two whole numbers"),
        ("--start 1,1 --target 1,1", "both 1,1"),
        ("--cell 0", "Use a length above 0"),
        ("--cell nan", "Use a length above 0"),
        ("--cell 0.01", "smaller than a pixel. Use --cell 0.5."),
        ("--cell 50", "no two free cells side by side. Use --cell 0.5."),
        ("--vacuums -1", "Ask for 0 to 1000"),
        ("--invert", "negate: 1"),
    ],
)
def test_wrong_flags_are_refused_and_nothing_is_written(flags, said):
    assert said in refusal("import-map", flat(), "--out", "flat.toml", *flags.split())
    assert not list(Path().glob("flat*"))


def test_closed_doors_are_named_with_a_size_that_works():
    command = ("import-map", flat(door=slice(33, 47)), "--out", "flat.toml")
    said = refusal(*command, "--start", "1,1", "--target", "28,6")
    assert "Cells of 0.5 m close the doors" in said
    mended = run_json(*command, *" ".join(re.findall(r"--\w+ [\d.,]*\d", said)).split())
    assert (mended["cell"], mended["floor"]) == (0.45, mended["free"])
    assert "--cell 0.45 keeps them open" in run(*command).stdout
    flat(door=slice(0))
    assert "at every cell size" in refusal(*command, "--start", "1,1", "--target", "28,6")


def test_a_small_building_in_a_vast_map_is_cropped():
    free = np.zeros((1200, 700), dtype=bool)
    free[600:640, 300:320] = True
    made = import_map(ros_map(free, 0.25))
    assert (made.width, made.height, made.floor) == (22, 12, 200)
    with pytest.raises(sharewheel.InputError, match=r"512 cells a side. Use --cell 0\.75"):
        import_map(ros_map(~free, 0.25), cell=0.5)


def test_the_source_is_never_replaced_by_the_picture():
    Image.new("L", (9, 9), 255).save("a-check.png")
    assert "would replace this" in refusal("import-map", "a-check.png", "--out", "a.toml")


@pytest.mark.parametrize("seed", range(0, 6, 2))
def test_zones_are_small_apart_on_the_way_and_can_be_passed(seed):
    free = np.random.default_rng(seed).random((30, 20)) > 0.03 * seed
    made = import_map(ros_map(free, 0.5), vacuums=4, seed=seed)
    assert made.room == import_map("map.yaml", vacuums=4, seed=seed).room
    assert made.room != import_map("map.yaml", vacuums=4, seed=seed + 1).room
    rules = rules_of(made.room)
    zones = [rules.floor.numbers(zone.cells) for zone in rules.zones]
    walks = np.array([rules.floor.walks_from(zone) for zone in zones])
    through = rules.floor.walks_from(np.array([rules.floor.index(made.start)])) + rules.distance
    for number, zone in enumerate(zones):
        assert 4 <= len(zone) <= 20
        assert np.delete(walks, number, axis=0)[:, zone].min() >= 2
        assert through[zone].min() == made.steps
    assert (walks <= 2).sum(axis=0).max() <= 2
    assert guard(made.room, 0.9, storm=False, episodes=2).best > 0.99


def test_too_many_vacuums_are_refused_with_a_number_that_fits():
    said = refusal("import-map", flat(), "--out", "flat.toml", "--vacuums", 200)
    most = int(re.search(r"Use --vacuums (\d+)", said)[1])
    assert len(import_map("map.yaml", vacuums=most).room.vacuum) == most > 15


def test_the_bundled_floor_suits_the_guard():
    rules = rules_of(sharewheel.load_room("floor"))
    walks = np.array([rules.floor.walks_from(rules.floor.numbers(z.cells)) for z in rules.zones])
    assert len(walks) >= 12
    assert [(walks <= near).sum(axis=0).max() for near in (0, 2)] == [1, 2]


@pytest.mark.parametrize("name", ["map.yaml", "map.pgm", "plan.png", "grid.map"])
def test_only_our_own_error_comes_out_of_a_damaged_map(name):
    ros_map(np.arange(24 * 20).reshape(24, 20) % 97 > 0, 0.25)
    Image.open("map.pgm").convert("RGBA").save("plan.png")
    Path("grid.map").write_text("type octile\nheight 2\nwidth 3\nmap\n.@.\n...\n", encoding="utf-8")
    clean, rng, refused = Path(name).read_bytes(), random.Random(SEED), 0
    for _ in range(ROUNDS):
        Path(name).write_bytes(damaged(clean, rng))
        try:
            import_map("map.yaml" if name == "map.pgm" else name)
        except sharewheel.SharewheelError as error:
            assert len(str(error)) < 1000
            refused += 1
    assert 0 < refused < ROUNDS


@pytest.mark.parametrize(("door", "cell"), [(slice(30, 48), 0.1), (slice(31, 47), 0.05)])
def test_cells_are_fine_enough_for_a_powered_chair_to_pass_the_doors(door, cell):
    Path("chair.toml").write_text("width = 0.7", encoding="utf-8")
    made = import_map(flat(door), chair="chair.toml")
    assert made.room.scale.cell == cell and made.steps * cell > 13
    assert sharewheel.simulate(made.room, "steady", 3, chair="chair.toml").measures["success"] > 0


def test_a_powered_chair_is_told_of_doors_that_it_cannot_pass():
    command = ("import-map", flat(slice(30, 42)), "--out", "flat.toml", "--chair", "powered")
    assert "gets to 34% of the floor" in run(*command).stdout
    assert "cannot pass the gaps" in refusal(*command, "--start", "20,20", "--target", "130,20")


def test_in_fine_cells_vacuums_keep_their_zones_size_and_the_room_the_maps_metres():
    Path("map.yaml").write_text(
        Path(flat()).read_text("utf-8").replace("[0, 0,", "[-3, 2,"), "utf-8"
    )
    room = import_map("map.yaml", cell=0.1, vacuums=3).room
    assert room.scale == ((-3, 2), 0.1, 0.33)
    assert all(np.ptp(vacuum.zone, axis=0).min() >= 9 for vacuum in room.vacuum)


def test_with_no_flags_the_start_is_in_no_nook_that_a_powered_chair_cannot_leave():
    free = np.zeros((240, 80), dtype=bool)
    free[20:220], free[:, 30:40] = True, True
    room = import_map(ros_map(free)).room
    assert room.scale.cell == 0.5
    assert sharewheel.simulate(room, "steady", 2, chair="powered").measures["success"] == 1
