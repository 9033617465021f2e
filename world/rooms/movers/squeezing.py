"""The way of someone who has been held up for long, and now squeezes past the chair.

They turn sideways, and edge along the chair where it leaves a gap to the walls. Their middle never
enters the chair or a wall. If they have stepped behind a wall, they first go back to their track.
"""

from world.machine.compiled import bare_part
from world.rooms.movers.obstacle import Obstacle, capped, from_spine, length
from world.rooms.movers.paths import Paths, is_floor, on_the_way

SIDEWAYS = 0.08  # metres from their middle to the chair's body, at least

_SLACK = 0.02  # metres that they keep beyond that
_PACE, _EDGING = 1.0, 0.5  # m/s, and along the chair
_EDGING_FROM = 0.5  # metres from the chair's outline
_STRIDE, _MOST_STRIDES = 0.05, 70  # metres, by which a way is searched for walls; and round a chair
_LOOK_BACK, _LOOKS = 0.2, 50  # seconds between the points of their track that they look for


@bare_part
def squeezing_velocity(
    x: float, y: float, chair: Obstacle, paths: Paths, row: int, seconds: float
) -> tuple[float, float]:
    """For someone at (x, y), whose point on their track is so many `seconds` after a row."""
    outline = chair.radius + SIDEWAYS + _SLACK
    way_x, way_y, _, _ = on_the_way(paths, row, seconds)
    aim_x, aim_y = way_x, way_y
    for look in range(_LOOKS):
        back_x, back_y, _, _ = on_the_way(paths, row, seconds - look * _LOOK_BACK)
        if _is_in_view(paths, x, y, back_x, back_y):
            aim_x, aim_y = back_x, back_y
            break
    apart, out_x, out_y = from_spine(chair, x, y)
    rim_x, rim_y = x + (outline - apart) * out_x, y + (outline - apart) * out_y
    is_beside = apart < outline + _EDGING_FROM and _is_in_view(paths, x, y, rim_x, rim_y)
    if not is_beside or (aim_x - x) * out_x + (aim_y - y) * out_y > 0:
        return capped((aim_x - x) / _LOOK_BACK, (aim_y - y) / _LOOK_BACK, _PACE)
    side = _open_side(chair, paths, outline, rim_x, rim_y, way_x, way_y)
    if side == 0 and from_spine(chair, aim_x, aim_y)[0] > outline:
        side = _open_side(chair, paths, outline, rim_x, rim_y, aim_x, aim_y)
    outward = (outline - apart) / _STRIDE * abs(side)
    return capped(outward * out_x - side * out_y, outward * out_y + side * out_x, _EDGING)


@bare_part
def _open_side(
    chair: Obstacle,
    paths: Paths,
    outline: float,
    rim_x: float,
    rim_y: float,
    aim_x: float,
    aim_y: float,
) -> int:
    """The shorter way along the outline to where an aim is in view: 1 anticlockwise, 0 none."""
    fewest, side = _MOST_STRIDES, 0
    for tried in (1, -1):
        x, y = rim_x, rim_y
        for strides in range(fewest):
            apart, out_x, out_y = from_spine(chair, x, y)
            x, y = x + (outline - apart) * out_x, y + (outline - apart) * out_y
            if not is_floor(paths, x, y):
                break
            if (aim_x - x) * out_x + (aim_y - y) * out_y > 0 and _is_in_view(
                paths, x, y, aim_x, aim_y
            ):
                fewest, side = strides, tried
                break
            x, y = x - tried * _STRIDE * out_y, y + tried * _STRIDE * out_x
    return side


@bare_part
def _is_in_view(paths: Paths, x: float, y: float, to_x: float, to_y: float) -> bool:
    strides = 1 + int(length(to_x - x, to_y - y) / _STRIDE)
    for stride in range(1, strides + 1):
        share = stride / strides
        if not is_floor(paths, x + share * (to_x - x), y + share * (to_y - y)):
            return False
    return True
