"""Walls, furniture, the minimap and places."""

from io import BytesIO

import pygame
import pytest

import sharewheel
from driving.drive import Drive
from driving.sitting import Sitting
from driving.viewing.moment import Moment
from driving.viewing.playback import Playback
from driving.viewing.walkers import Headings
from game import art, theme
from game.board import Board
from game.canvas import Canvas
from game.furniture import covered, furnish
from game.scene import draw_scene
from game.screens.driving import Driving
from game.screens.home import Home, Readiness
from game.screens.replay import Replay
from game.screens.results import Results
from game.screens.rooms import Rooms
from tests.game.events import show
from world.language.words import ENGLISH, Words
from world.rooms.room import Room, load_room

WIDE = "." * 20


@pytest.mark.parametrize(
    ("rows", "pieces"),
    [
        (["S.....", ".##...", ".....T"], ["sofa"]),
        (["S......", "###.###", "......T"], []),  # a partition with a door
        (["S.#..", "..#..", ".....", ".....", "....T"], []),  # one that juts far out
        (["S.........T", "#####.##...", "..........."], []),
        (["S....#", "....#.", "...#..", "..#..T", ".#....", "......"], []),  # a slanting wall
        ([f"S{WIDE}", f"#{WIDE}", f"{WIDE}T"], []),  # a door post on a floor
        (["S......", ".##.##.", "......T"], []),
    ],
)
def test_what_is_furniture(rows, pieces):
    assert [piece.sprite for piece in furnish(Room(map=rows))] == pieces


def test_the_bundled_rooms_keep_their_furniture():
    for name in ("ward", "living-room", "kitchen", "library"):
        room = load_room(name)
        assert covered(room).sum() == "".join(room.map).count("#")


def count(window, area, colour):
    part = window.canvas.surface.subsurface(area)
    return pygame.mask.from_threshold(part, colour, (2, 2, 2)).count()


@pytest.mark.parametrize(("name", "has_minimap"), [("floor", True), ("library", False)])
def test_a_floor_has_a_minimap_with_its_exit(window, name, has_minimap):
    show(window, Driving(Drive(load_room(name), "a", "keyboard"), Sitting("A")))
    assert (count(window, (744, 120, 264, 210), theme.EXIT) > 10) == has_minimap


def test_a_margin_of_wall_changes_nothing_on_screen(window):
    def pixels(margin):
        rows = [
            "#" * 42,
            "#S" + "." * 39 + "#",
            *["#" + "." * 40 + "#"] * 20,
            "#" * 40 + "T#",
            "#" * 42,
        ]
        rows = ["#" * (42 + margin)] * margin + ["#" * margin + row for row in rows]
        show(window, Driving(Drive(Room(map=rows), "a", "keyboard"), Sitting("A")))
        return pygame.image.tobytes(window.canvas.surface, "RGB")

    assert pixels(0) == pixels(10)


def test_places_are_named_in_the_word_lists_words(window, monkeypatch):
    room = Room(
        map=["S..", "..T"], places={"front_desk": ((0, 0), (1, 0)), "wet": ((2, 1), (2, 1))}
    )
    names, window.words = [], Words({"names.wet": "nass"})
    monkeypatch.setattr(
        "game.board.tag", lambda text, *_: names.append(text) or pygame.Surface((1, 1))
    )
    show(window, Driving(Drive(room, "a", "keyboard"), Sitting("A")))
    assert set(names) == {"front desk", "nass"}


@pytest.mark.parametrize("rows", [None, ["S" + "." * 510 + "T"], ["S", *["."] * 510, "T"]])
def test_every_screen_shows_all_of_a_large_room_within_its_place(window, rows):
    room = Room(map=rows) if rows else load_room("floor")
    run = sharewheel.simulate(room, "direct:9", 1, seed=1).recording
    for screen in (
        Home("a", room, Readiness(0)),
        Rooms([room]),
        Results(run),
        Replay(Playback(run, risk=True)),
    ):
        show(window, screen)
        assert count(window, (0, 0, 1024, 600), theme.EXIT) > 0
        assert count(window, (0, 0, 10, 600), theme.BACKGROUND) == 6000


@pytest.mark.parametrize(("goal", "mark"), [(None, "exit"), ("38,26", "flag")])
def test_the_arrow_at_the_edge_shows_what_it_points_to(monkeypatch, goal, mark):
    drawn, room = [], sharewheel.load_room("floor")
    for method in ("badge", "sprite"):
        monkeypatch.setattr(Board, method, lambda _, name, at, *a, **k: drawn.append((name, at)))
    scene = Moment(room, Drive(room, "a", "keyboard").start, goal=goal).scene(ENGLISH, Headings())
    board = draw_scene(
        Canvas(pygame.Surface((1024, 600))), pygame.FRect(0, 0, 700, 430), room, scene, 1
    )
    name, at = drawn[[name for name, _ in drawn].index("right") + 1]
    assert name == mark and board.view.collidepoint(board.box(at).center)


def test_a_name_gives_way_to_the_arrow(window, monkeypatch):
    """The way out leaves the view at the top of the place, where its name would stand."""
    room = Room(map=["T", *["."] * 40, "S"], places={"corridor": ((0, 0), (0, 41))})
    red = pygame.Surface((36, 12))
    red.fill((255, 0, 0))
    monkeypatch.setattr("game.board.tag", lambda *_: red)
    show(window, Driving(Drive(room, "a", "keyboard"), Sitting("A")))
    assert count(window, (0, 0, 740, 600), (255, 0, 0)) == 36 * 12
    assert count(window, (0, 0, 740, 105), (255, 0, 0)) == 0
    assert count(window, (0, 0, 740, 105), theme.EXIT) > 300


def test_another_screen_gets_the_floor_with_no_display():
    room = Room(map=["#####", "#S..#", "#..T#", "#####"], cell=0.5, origin=(10, 20))
    png, box = art.floor_image(room)
    image = pygame.image.load(BytesIO(png))
    assert (box, image.size) == ((10, 20, 12.5, 22), (320, 256))
    assert image.get_at((5, 5))[:3] == theme.WALL
    assert image.get_at((3 * 64 + 12, 2 * 64 + 12))[:3] == theme.EXIT
    assert {"chair-59", "person-7", "exit"} <= set(art.sprite_svgs(room))
