"""Pictures, drawn at the size asked for and kept."""

import re
from functools import cache, lru_cache
from io import BytesIO

import pygame

import assets
from game.theme import Colour

FOLDER = assets.FOLDER / "sprites"
_LOOKS = (  # coat, skin and hair; the first is the picture's own. Blue is the driver's.
    ("#d9552f", "#e0ac82", "#4a2f20"),
    ("#2e9c6a", "#8d5a3b", "#17171c"),
    ("#e3a81c", "#f3cfae", "#a5532a"),
    ("#c2408a", "#c68a5e", "#17171c"),
    ("#148f9c", "#f3cfae", "#d9d9de"),
    ("#f2f2ec", "#6b422b", "#17171c"),
    ("#8a5a3c", "#f0c6a0", "#d8b25a"),
    ("#7d9b2a", "#d39c6e", "#2c2220"),
)
_CHAIR_LENGTH, _CHAIR_WIDTH = 108, 63  # of the outline in chair.svg, inside its stroke


@cache
def svg(name: str) -> str:
    """A sprite's drawing. "person-3" has other colours, and "chair-50" is half as wide as long."""
    kind, _, number = name.rpartition("-")
    if kind == "person":
        colours = dict(zip(_LOOKS[0], _LOOKS[int(number)], strict=True))
        return re.sub(r"#\w{6}", lambda found: colours.get(found[0], found[0]), svg(kind))
    if kind == "chair":
        half = ((_CHAIR_LENGTH + 2) * int(number) / 100 - 2) / 2
        outline = f'y="{-half}" width="{_CHAIR_LENGTH}" height="{2 * half}" rx="{half}"'
        text = re.sub(r'y="\S+ width="108" \S+ rx="\S+', outline, svg(kind), count=1)
        return text.replace("scale(1 1)", f"scale(1 {min(2 * half / _CHAIR_WIDTH, 1.2):.3f})")
    return (FOLDER / f"{name}.svg").read_text(encoding="utf-8")


@lru_cache(maxsize=256)
def sprite(name: str, width: int, height: int) -> pygame.Surface:
    return from_svg(svg(name).encode(), width, height)


@lru_cache(maxsize=256)
def fitted(name: str, width: int, height: int, turn: int) -> pygame.Surface:
    """A picture that is turned by quarters, anticlockwise in degrees, and stretched to a size."""
    longer = max(width, height)
    turned = pygame.transform.rotate(sprite(name, longer, longer), turn)
    return pygame.transform.smoothscale(turned, (width, height))


@lru_cache(maxsize=768)
def posed(name: str, size: int, mirrored: bool, turn: int, faint: bool) -> pygame.Surface:
    """A square picture, mirrored and then turned anticlockwise by so many degrees."""
    if turn % 90:  # from one of twice the size, or it would blur
        return pygame.transform.rotozoom(posed(name, 2 * size, mirrored, 0, faint), turn, 0.5)
    image = pygame.transform.flip(sprite(name, size, size), mirrored, False)
    if faint:
        image.fill((255, 255, 255, 110), special_flags=pygame.BLEND_RGBA_MULT)
    return pygame.transform.rotate(image, turn)


@lru_cache(maxsize=256)
def icon(name: str, size: int, colour: Colour) -> pygame.Surface:
    image = from_svg((assets.FOLDER / "icons" / f"{name}.svg").read_bytes(), size, size)
    image.fill(colour, special_flags=pygame.BLEND_RGB_MULT)
    return image


@lru_cache(maxsize=128)
def turned_icon(name: str, size: int, colour: Colour, degrees: int) -> pygame.Surface:
    image = icon(name, size, colour)
    return pygame.transform.rotozoom(image, degrees, 1) if degrees else image


@lru_cache(maxsize=256)
def disc(radius: int, colour: Colour) -> pygame.Surface:
    """Smooth circles are slow to draw, and a frame has dozens."""
    image = pygame.Surface((2 * radius + 3,) * 2, pygame.SRCALPHA, 32)
    pygame.draw.aacircle(image, colour, image.get_rect().center, radius)
    image.fill((0, 0, 0), special_flags=pygame.BLEND_RGB_MULT)
    image.fill(colour, special_flags=pygame.BLEND_RGB_ADD)
    return image


def from_svg(drawing: bytes, width: int, height: int) -> pygame.Surface:
    image = pygame.image.load_sized_svg(BytesIO(drawing), (max(1, width), max(1, height)))
    fast = pygame.Surface(image.get_size(), pygame.SRCALPHA, 32)  # in the window's byte order
    fast.blit(image, (0, 0))
    return fast
