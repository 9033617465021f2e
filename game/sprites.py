"""Pictures and letters, drawn at the size asked for and kept."""

from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

import pygame

import assets
from game.theme import Colour


@lru_cache(maxsize=256)
def sprite(name: str, width: int, height: int, turned: bool = False) -> pygame.Surface:
    """A picture of the given size. One that is `turned` is rotated a quarter clockwise."""
    if turned:
        return pygame.transform.rotate(sprite(name, height, width), -90)
    return _svg(assets.FOLDER / "sprites" / f"{name}.svg", width, height)


@lru_cache(maxsize=256)
def icon(name: str, size: int, colour: Colour) -> pygame.Surface:
    image = _svg(assets.FOLDER / "icons" / f"{name}.svg", size, size)
    image.fill(colour, special_flags=pygame.BLEND_RGB_MULT)
    return image


@lru_cache(maxsize=256)
def disc(radius: int, colour: Colour) -> pygame.Surface:
    """Smooth circles are slow to draw, and a frame has dozens."""
    image = pygame.Surface((2 * radius + 3,) * 2, pygame.SRCALPHA, 32)
    pygame.draw.aacircle(image, colour, image.get_rect().center, radius)
    image.fill((0, 0, 0), special_flags=pygame.BLEND_RGB_MULT)
    image.fill(colour, special_flags=pygame.BLEND_RGB_ADD)
    return image


def _svg(path: Path, width: int, height: int) -> pygame.Surface:
    with path.open("rb") as file:
        image = pygame.image.load_sized_svg(file, (max(1, width), max(1, height)))
    fast = pygame.Surface(image.get_size(), pygame.SRCALPHA, 32)  # in the window's byte order
    fast.blit(image, (0, 0))
    return fast


@lru_cache(maxsize=64)
def font(size: int, bold: bool) -> pygame.font.Font:
    """DejaVu, which comes with Matplotlib and has more alphabets than pygame's own font."""
    pygame.font.init()
    package = find_spec("matplotlib")
    folder = Path(package.origin if package and package.origin else "").parent
    path = folder / "mpl-data" / "fonts" / "ttf" / f"DejaVuSans{'-Bold' if bold else ''}.ttf"
    return pygame.font.Font(path if path.exists() else None, max(size, 4))


@lru_cache(maxsize=512)
def line(text: str, size: int, bold: bool, colour: Colour, width: int) -> pygame.Surface:
    """One line, cut short with an ellipsis if it is wider than `width`."""
    face, text = font(size, bold), _printable(text[:300]).replace("\n", " ")
    while len(text) > 1 and face.size(text)[0] > width:
        text = text[:-2] + "…"
    return _render(face, text, colour, 0)


@lru_cache(maxsize=64)
def paragraph(text: str, size: int, colour: Colour, width: int, height: int) -> pygame.Surface:
    """Wrapped text, in smaller letters if it would be higher than `height`."""
    for smaller in range(size, 3, -1):
        face = font(smaller, False)
        face.set_linesize(round(1.4 * smaller))
        image = _render(face, _printable(text[:5000]), colour, width)
        if image.get_height() <= height:
            return image
    return _render(font(4, False), _printable(text[:5000]), colour, width)


def _render(face: pygame.font.Font, text: str, colour: Colour, wrap: int) -> pygame.Surface:
    """SDL refuses text with no width, such as a lone accent."""
    return face.render(text if face.size(text)[0] else " ", True, colour, wraplength=wrap)


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)
