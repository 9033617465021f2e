"""Colours. None carries a meaning alone: each comes with a word, a number or a shape."""

Colour = tuple[int, int, int]

BACKGROUND = (20, 28, 41)
PANEL = (31, 43, 61)
RAISED = (48, 65, 90)
UNUSABLE = (37, 50, 70)
TEXT = (242, 245, 249)
MUTED = (170, 184, 203)
PALE = (226, 230, 244)  # muted text on a strong colour
DISABLED = (116, 130, 150)
INK = (24, 30, 40)
ACCENT = (28, 112, 204)
FOCUS = (255, 209, 102)
GOOD = (94, 214, 160)
BAD = (255, 138, 120)

FLOOR = ((241, 229, 208), (235, 221, 197))
FLOORS = (  # the plain one, and those of named places
    FLOOR,
    ((222, 235, 208), (213, 228, 198)),
    ((216, 229, 240), (206, 221, 235)),
    ((244, 221, 210), (239, 212, 199)),
    ((230, 221, 238), (222, 211, 232)),
    ((211, 234, 228), (200, 227, 220)),
    ((246, 234, 190), (241, 226, 176)),
)
TAG = (255, 253, 247)
WALL = (96, 113, 139)
WALL_FACE = (68, 82, 106)
ZONE = (178, 142, 96)
PLINTH = (205, 184, 150)  # under furniture that does not fill its cell
DANGER = (196, 32, 46)
EXIT = (14, 138, 87)
TRAIL = (92, 148, 214)
HELP_ON_FLOOR = (112, 64, 200)
RISKY = (140, 84, 0)  # a move that may crash; DANGER is one that well may
BELIEF = (180, 146, 255)
RISK = ((255, 247, 214), (248, 166, 84), (150, 24, 48))  # from none to certain, ever darker

TONES: dict[str, Colour] = {  # each plain colour above, by its name in lower case
    name.lower(): value
    for name, value in dict(globals()).items()
    if name.isupper() and isinstance(value[0], int)
}

_BLACK, _WHITE = (0, 0, 0), (255, 255, 255)
HIGH_CONTRAST: dict[Colour, Colour] = {  # what stands in for each; text has at least 7 to 1
    BACKGROUND: _BLACK,
    PANEL: (16, 16, 16),
    RAISED: (44, 44, 44),
    UNUSABLE: (20, 20, 20),
    TEXT: _WHITE,
    MUTED: _WHITE,
    PALE: _WHITE,
    RISKY: (120, 66, 0),
    DISABLED: (170, 170, 170),
    INK: _BLACK,
    ACCENT: (0, 72, 190),
    FOCUS: (255, 230, 0),
    GOOD: (90, 255, 170),
    BAD: (255, 170, 150),
    WALL: (72, 72, 72),
    WALL_FACE: (36, 36, 36),
    ZONE: _BLACK,
    PLINTH: (150, 150, 150),
    DANGER: (170, 0, 16),
    EXIT: (0, 100, 56),
    TRAIL: (0, 96, 230),
    HELP_ON_FLOOR: (88, 24, 190),
    **{light: _WHITE for light, _ in FLOORS},
    **{dark: (232, 232, 232) for _, dark in FLOORS},
}


def of(tone: str) -> Colour:
    """The colour that a view names."""
    return TONES[tone]


def shade(colour: Colour, high_contrast: bool) -> Colour:
    """The colour, or what stands in for it in high contrast."""
    return HIGH_CONTRAST.get(colour, colour) if high_contrast else colour
