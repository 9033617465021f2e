"""A map of ROS's map_server: a YAML file that names an image and says how to read it.

Pixels are read as in Nav2's `map_io.cpp`. In the modes `trinary` and `scale` a pixel's occupancy is
(white - grey) / white, or grey / white with `negate`. In `raw` it is grey / 100, and unknown above
100. Any transparency is a wall. Older map servers average the colours, and alpha with them; that is
not followed. An `image` that is a path on another machine is looked for beside the YAML file.
"""

import re
from os.path import isfile
from pathlib import Path, PureWindowsPath
from typing import Annotated, Literal

import numpy as np
import yaml
from pydantic import Field
from scipy import ndimage

from world.arrays import Mask
from world.errors import InputError
from world.files.documents import AS_WORD, Document, Number, Probability, Schema
from world.files.text import read_text, straighten
from world.rooms.floor_plans.images import read_image
from world.rooms.floor_plans.plan import FloorPlan

_MAX_LETTERS = 20_000  # a real one has 200
UNKNOWN_GREY = 205  # in which map savers draw what the robot never saw
_BLUR = 6  # shades by which a JPEG may be off
_SPECK = 0.4  # metres; unknown space that is nowhere so wide is only a gap between laser beams


class _Description(Schema):
    """The keys that decide which pixels are free. Unknown keys are passed over."""

    image: Annotated[str, Field(min_length=1)]
    resolution: Annotated[Number, Field(ge=1e-4, le=1000)]
    mode: Annotated[Literal["trinary", "scale", "raw"], AS_WORD] = "trinary"
    negate: bool = False
    free_thresh: Probability
    occupied_thresh: Probability = 1.0


def read_ros_map(path: Path) -> FloorPlan:
    """As in Nav2, a pixel is free up to `free_thresh`, and any other counts as a wall.

    The thresholds that SLAM tools save often make their own grey for unknown space free. It stays
    so, but becomes the plan's margin, which a room leaves out unless it is asked for.
    """
    document, origin = _document(path)
    told, notes = document.parse(_Description), []
    image = path.parent / told.image
    if not isfile(image):  # noqa: PTH113  (`Path.is_file` raises for a name that is too long)
        image = path.parent / PureWindowsPath(told.image).name
        if not isfile(image):  # noqa: PTH113
            message = f"there is no file {told.image[:200]!r}. Put the image beside this file."
            raise document.error(message, "image")
        notes.append(f"There is no {told.image}, so {image} was read.")
    pixels = read_image(image, as_seen=True)
    levels = np.arange(pixels.white + 1)
    if told.mode == "raw":  # a percentage, and unknown above 100
        occupancy = np.rint(levels * 255 / pixels.white) / 100
    else:
        occupancy = (levels if told.negate else pixels.white - levels) / pixels.white
    free = (occupancy <= told.free_thresh)[pixels.level]
    shades = np.where(occupancy > 1, UNKNOWN_GREY, np.rint(255 * (1 - occupancy)))
    shade = shades.astype(np.uint8)[pixels.level]
    if pixels.alpha is not None:
        free &= pixels.alpha == 255
        shade[pixels.alpha < 255] = UNKNOWN_GREY
    if not free.any():
        mend = "Check `free_thresh`, `negate` and `mode`."
        raise InputError(f"no pixel of {image.name} is free. {mend}", path)
    unknown = None if told.mode == "raw" else _unknown_space(free, shade, told.resolution)
    if unknown is not None and (share := unknown.sum() / free.sum()) >= 0.1:
        notes.append(
            f"free_thresh: {told.free_thresh:g} makes the grey of unknown space free, and that is "
            f"{share:.0%} of what is free. The floor that the robot mapped is preferred to it."
        )
    return FloorPlan(
        image, free, shade, told.resolution, margin=unknown, notes=tuple(notes), origin=origin
    )


def _unknown_space(free: Mask, shade: np.ndarray, resolution: float) -> Mask | None:
    """The wide patches of free grey. None if there are none, or no lighter floor to prefer."""
    grey = free & (shade >= UNKNOWN_GREY - _BLUR) & (shade <= UNKNOWN_GREY + _BLUR)
    if not grey.any():
        return None
    side = int(np.clip(round(_SPECK / resolution), 1, 64))
    patches, count = ndimage.label(grey)
    is_wide = np.zeros(count + 1, dtype=bool)
    is_wide[patches[ndimage.minimum_filter(grey, side)]] = True
    has_floor = ndimage.minimum_filter(free & (shade > UNKNOWN_GREY + _BLUR), side).any()
    return is_wide[patches] if has_floor and is_wide.any() else None


def _document(path: Path) -> tuple[Document, tuple[float, float, float] | None]:
    """Only the text of plain values is taken, so no tag is run and no alias is expanded."""
    text = read_text(path, 2**20)
    if len(text) > _MAX_LETTERS:
        raise InputError("this is far too long for a ROS map's YAML file.", path)
    try:
        plain = re.sub(r"\A%YAML:.*", "", straighten(text)).replace("\t", " ")  # OpenCV's header
        root = yaml.compose(plain, yaml.SafeLoader)
    except (yaml.YAMLError, RecursionError, ValueError, OverflowError) as error:
        mark, mend = getattr(error, "problem_mark", None), "Write each line as `key: value`."
        raise InputError(f"this is no YAML. {mend}", path, mark and mark.line + 1) from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError("this is no ROS map, which has lines such as `image: map.pgm`.", path)
    data, origin = {}, None
    for key, value in root.value:
        name = key.value.strip().lower() if isinstance(key, yaml.ScalarNode) else ""
        if name in _Description.model_fields:
            if name in data or not isinstance(value, yaml.ScalarNode):
                message = f"{name}: this needs one plain value, given once."
                raise InputError(message, path, key.start_mark.line + 1)
            data[name] = value.value.strip()
        elif name == "origin":
            origin = _pose(value)
    return Document(path, text, data), origin


def _pose(node: yaml.Node) -> tuple[float, float, float] | None:
    """None unless it is three finite numbers. Only laying tracks on the map needs them."""
    try:
        x, y, yaw = (float(item.value) for item in node.value)
    except (AttributeError, TypeError, ValueError):
        return None
    return (x, y, yaw) if max(abs(x), abs(y)) < 1e9 and np.isfinite([x, y, yaw]).all() else None
