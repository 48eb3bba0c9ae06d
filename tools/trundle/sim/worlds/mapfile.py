"""Reads a floor plan's files: a ROS map_server YAML with its image, or a bare image."""

import gzip
import io
import math
import os
import warnings
import zlib
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

import numpy as np
import yaml
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from trundle.errors import BadInput
from trundle.json_file import misspelt
from trundle.text import decode

MOST_YAML_BYTES = 16_000
MOST_IMAGE_BYTES = 64_000_000
MOST_PIXELS = 25_000_000
MOST_TEXT_PIXELS = 2_000_000  # of an ASCII PGM, which is slow to read
SCALES_M = 0.001, 0.5
UNKNOWN_GREY = 205

_FORMATS = ("PNG", "PPM", "BMP", "JPEG", "GIF")  # to Pillow, a PGM is a PPM
_SUFFIXES = (".pgm", ".png", ".ppm", ".pbm", ".pnm", ".bmp", ".jpg", ".jpeg", ".gif")
_KEYS = "image", "resolution", "origin", "negate", "mode", "free_thresh", "occupied_thresh"
_UNKNOWN_BAND = slice(UNKNOWN_GREY - 3, UNKNOWN_GREY + 4)
_LEAST_UNKNOWN = 0.01  # of the pixels, in a map whose saver marked what it had not seen
_LEAST_NOTED = 0.02  # of the floor
_BOOLEANS = {"0": False, "false": False, "no": False, "1": True, "true": True, "yes": True}


@dataclass(frozen=True)
class Grid:
    free: NDArray[np.bool_]  # row 0 is the bottom; whatever is not known to be free is solid
    scale_m: float
    origin: tuple[float, ...] = (0.0, 0.0, 0.0)  # x, y and yaw of the lower-left corner
    note: str | None = None  # a guess that the user should hear of


@dataclass(frozen=True)
class Header:
    image: str
    scale_m: float
    origin: tuple[float, ...] = (0.0, 0.0, 0.0)
    negate: bool = False
    free_below: float = 0.196
    raw: bool = False  # a pixel is the occupancy in per cent
    unused: tuple[str, ...] = ()  # keys that other programs add


def read_grid(path: Path, scale_m: float | None = None) -> Grid:
    if path.name.lower().removesuffix(".gz").endswith(_SUFFIXES):
        if scale_m is None:
            raise BadInput(
                f"{path} is a bare image; give the metres per pixel, as in --scale 0.05, "
                "or give the map's YAML file"
            )
        _check_scale(scale_m, "--scale")
        free, notes = _free_pixels(path, Header(path.name, scale_m))
        return Grid(free, scale_m, note="; ".join(notes) or None)
    if scale_m is not None:
        raise BadInput(f"--scale is for a bare image; {path} states its own resolution")
    header = parse_header(_read(path, MOST_YAML_BYTES, "a map's YAML file"), str(path))
    image = _find_image(path, header.image)
    named = PureWindowsPath(header.image).name.lower()
    free, notes = _free_pixels(image, header)
    if image.name.lower() not in (named, f"{named}.gz"):
        notes.append(f"{path} names {header.image!r}, which is missing; using {image.name}")
    if header.unused:
        keys = ", ".join(map(_brief, header.unused[:8]))
        notes.append(f"{path} has {keys}, which is no key of a ROS map, and is not used")
    return Grid(free, header.scale_m, header.origin, "; ".join(notes) or None)


def parse_header(raw: bytes, name: str) -> Header:
    fields = _fields(raw, name)

    def number(key: str, value: object) -> float:
        try:
            parsed = float(value) if isinstance(value, str) and "_" not in value else math.nan
        except ValueError:
            parsed = math.nan
        if not abs(parsed) < 1e7:
            raise BadInput(f"{name}: {key} must be a number such as 0.05, not {_brief(value)}")
        return parsed

    unused = tuple(key for key in fields if key not in _KEYS)
    for key in unused:
        if guess := misspelt(key, _KEYS):
            raise BadInput(f"{name} has the unknown key {_brief(key)}; did you mean {guess}?")
    for key in ("image", "resolution"):
        if not fields.get(key):
            raise BadInput(f"{name} has no '{key}:' line, which every map_server YAML file needs")
    image, origin = fields["image"], fields.get("origin", ["0", "0", "0"])
    negate, mode = fields.get("negate", "0"), fields.get("mode", "trinary")
    if not isinstance(image, str) or not image.isprintable():
        raise BadInput(f"{name}: image must be a file's name, not {_brief(image)}")
    if not isinstance(origin, list) or len(origin) != 3:
        raise BadInput(f"{name}: origin must be three numbers, [x, y, yaw]")
    if not isinstance(negate, str) or negate.lower() not in _BOOLEANS:
        raise BadInput(f"{name}: negate must be 0 or 1, not {_brief(negate)}")
    if not isinstance(mode, str) or mode.lower() not in ("trinary", "scale", "raw"):
        raise BadInput(f"{name}: mode must be trinary, scale or raw, not {_brief(mode)}")
    scale_m = number("resolution", fields["resolution"])
    _check_scale(scale_m, f"{name}: resolution")
    free = number("free_thresh", fields.get("free_thresh", "0.196"))
    occupied = number("occupied_thresh", fields.get("occupied_thresh", "1"))
    if not 0 < free <= occupied <= 1:
        raise BadInput(f"{name}: the thresholds must keep 0 < free_thresh <= occupied_thresh <= 1")
    place = tuple(number("origin", value) for value in origin)
    is_raw = mode.lower() == "raw"
    return Header(image, scale_m, place, _BOOLEANS[negate.lower()], free, is_raw, unused)


def _fields(raw: bytes, name: str) -> dict[str, object]:
    """Every value stays text, so that `5e-2` and `no` mean what they do to map_server."""
    text = decode(raw).expandtabs(2).replace("\N{NO-BREAK SPACE}", " ")
    try:
        top = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise BadInput(f"{name}{line} is not valid YAML: {error.problem}") from error
    except (yaml.YAMLError, RecursionError, ValueError, OverflowError) as error:
        raise BadInput(f"{name} is not a map's YAML file, nor named as a PGM or PNG") from error
    if not isinstance(top, yaml.MappingNode):
        raise BadInput(f"{name} has no 'image:' and 'resolution:' lines, so it is no floor plan")
    fields: dict[str, object] = {}
    for key, node in top.value:
        if isinstance(key, yaml.ScalarNode):
            is_list = isinstance(node, yaml.SequenceNode)
            value = [_scalar(item) for item in node.value] if is_list else _scalar(node)
            if fields.setdefault(key.value.strip().lower(), value) != value:
                raise BadInput(f"{name} gives {_brief(key.value)} twice; keep one")
    return fields


def _scalar(node: yaml.Node) -> str | None:
    return str(node.value) if isinstance(node, yaml.ScalarNode) else None


def _brief(value: object) -> str:
    return repr(value[:40]) if isinstance(value, str) else "a list or a table"


def _check_scale(scale_m: float, what: str) -> None:
    least, most = SCALES_M
    if not least <= scale_m <= most:
        raise BadInput(f"{what} is in metres per pixel, from {least} to {most}, not {scale_m:g}")


def _find_image(header: Path, named: str) -> Path:
    """Maps get moved, renamed and compressed, so look beside the YAML file too."""
    folder, stem = header.parent, Path(header.name.removesuffix(".gz")).stem
    names = [named.replace("\\", "/"), PureWindowsPath(named).name, f"{stem}.pgm", f"{stem}.png"]
    for name in names:
        for path in (folder / name, folder / f"{name}.gz"):
            if os.path.isfile(path):
                return path
    raise BadInput(
        f"{header} names the image {named[:200]!r}, which is missing; put it in {folder}"
    )


def _read(path: Path, most_bytes: int, kind: str) -> bytes:
    try:
        with path.open("rb") as file:
            zipped = file.peek(2)[:2] == b"\x1f\x8b"
            data = (gzip.GzipFile(fileobj=file) if zipped else file).read(most_bytes + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise BadInput(f"{path} is a damaged gzip file ({error}); copy it again") from error
    except OSError as error:
        raise BadInput(f"cannot read {path}: {error.strerror}") from error
    if len(data) > most_bytes:
        raise BadInput(f"{path} is too large for {kind}: the limit is {most_bytes:,} bytes")
    if not data:
        raise BadInput(f"{path} is empty")
    return data


def _free_pixels(path: Path, header: Header) -> tuple[NDArray[np.bool_], list[str]]:
    """And what was assumed."""
    grey, opaque = _greys(path)
    levels = np.arange(256)
    if header.raw:
        return np.flipud((levels / 100 < header.free_below)[grey] & opaque), []
    lightness = 255 - levels if header.negate else levels
    counts = sum(np.bincount(row, minlength=256) for row in grey) + np.zeros(256, int)
    # Savers write 205 for unknown, even beside a threshold by which it would be free.
    is_free = ((255 - lightness) / 255 < header.free_below) & (lightness != UNKNOWN_GREY)
    notes = []
    # JPEG and resizing smear that grey, so there floor is only what is nearer to white.
    if counts[lightness][_UNKNOWN_BAND].sum() > _LEAST_UNKNOWN * grey.size:
        smeared = is_free & (lightness < (UNKNOWN_GREY + 255) // 2)
        if counts[smeared].sum() > _LEAST_NOTED * counts[is_free].sum():
            notes.append(
                f"{path.name} is blurred, as by JPEG or resizing, so its light greys are taken as "
                "unknown and not as floor; give the map as it was saved, if you have it"
            )
        is_free &= ~smeared
    return np.flipud(is_free[grey] & opaque), notes


def _greys(path: Path) -> tuple[NDArray[np.uint8], NDArray[np.bool_]]:
    data = _read(path, MOST_IMAGE_BYTES, "a floor plan")
    if decode(data[:16]).lstrip().startswith(("P1", "P2", "P3")):
        data = decode(data).lstrip().encode()  # a hand-typed PGM, as an editor saved it
    most = MOST_TEXT_PIXELS if data[:2] in (b"P1", b"P2", b"P3") else MOST_PIXELS
    too_large = f"{path} has over {most:,} pixels, which is the limit; crop it or scale it down"
    try:
        with warnings.catch_warnings(action="ignore"):
            opened = Image.open(io.BytesIO(data), formats=_FORMATS)
            if opened.width * opened.height > most:
                raise BadInput(too_large)
            image = ImageOps.exif_transpose(opened)
            if image.mode.startswith("I"):
                return (np.asarray(image) >> 8).astype(np.uint8), np.array(True)
            if image.mode == "L" and not image.has_transparency_data:
                return np.asarray(image), np.array(True)
            pixels = np.asarray(image.convert("RGBA"))
    except Image.DecompressionBombError as error:
        raise BadInput(too_large) from error
    except UnidentifiedImageError as error:
        raise BadInput(f"{path} is not a PGM, PNG, BMP, JPEG or GIF image") from error
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        raise BadInput(f"{path} is damaged or cut short ({error}); save it again") from error
    grey = pixels[..., :3].sum(axis=2, dtype=np.uint16) // 3
    return grey.astype(np.uint8), pixels[..., 3] >= 128
