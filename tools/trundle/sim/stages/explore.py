"""Scores a run by how much of the floor it mapped, and how well it knew where it was."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely
from numpy.typing import NDArray

from trundle.lidar import lines
from trundle.logbook.outcome import outcome_in_words
from trundle.moves import keep_released_names
from trundle.sim.footprint import Footprint
from trundle.sim.record import Record
from trundle.sim.scores import errors as score
from trundle.sim.scores import summary
from trundle.sim.scores.summary import column
from trundle.sim.stages import Result, Scores, Stage
from trundle.sim.transcript import Transcript, pairs, word
from trundle.sim.worlds.room import Pose, Room
from trundle.slam.poses import fit_onto

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PASSAGE_GAP_MM = 45  # each side of the body, in the narrowest gap that counts as a way through
_SAMPLE_MM = 25
_BLUR_MM = 50.0  # floor this near a real thing may be mapped as occupied


class Explore(Stage):
    board = "pico_lidar"
    world = "furnished"

    def timeout_s(self, room: Room) -> float:
        return float(120 + 15 * room.floor.area / 1e6)

    def score(self, record: Record, transcript: Transcript) -> Scores:
        world, origin = record.world, record.origin
        tiles, last = _last_snapshot(record)
        squares, corner = lines.raster(tiles)

        seconds = (record.end_us - record.start_us) / 1e6
        keys = {
            "mapped": mapped_share(world.room, origin, squares, corner, world.footprint),
            "pose_error": aligned_error(transcript.poses, record.pose_after),
            "start_pose_error": score.pose_error(transcript.poses, origin, record.pose_after),
            "landmarks": int(last.get("landmarks", 0)),
            "updates_per_second": int(last.get("updates", 0)) / max(seconds, 0.001),
            "map_full": pairs(record.ending or "").get("map") == "full",
            "least_gap": world.body.least_gap_mm / 1000,
        }

        def draw(result: Result) -> "Figure":
            from trundle.sim.pictures.explore import draw_run

            title = f"{world.room.name}, {self.describe(result)}"
            return draw_run(record, transcript, squares, corner, title)

        return Scores(keys, draw)

    def describe(self, result: Result) -> str:
        return summary.one_line(
            result,
            f"mapped {result['mapped']:.1%}",
            f"contacts {result['contacts']}",
            f"pose error {(result['pose_error'] or 0) * 1000:.0f} mm",
            f"{result['landmarks']} landmarks",
            *outcome_in_words(result),
        )

    def summarise(self, results: Sequence[Result]) -> list[str]:
        table = summary.spread(
            len(results),
            ("mapped, %", column(results, "mapped"), 100),
            ("pose error, mm", column(results, "pose_error"), 1000),
            ("time, s", column(results, "seconds"), 1),
        )
        return [*table, summary.endings(results), summary.contacts(results)]


def mapped_share(
    room: Room,
    origin: Pose,
    squares: NDArray[np.uint8],
    corner: tuple[int, int],
    footprint: Footprint | None = None,
) -> float:
    """Of the floor that a disc as wide as a way through can roll over from the start."""
    radius_mm = (footprint or Footprint()).half_width + PASSAGE_GAP_MM
    parts = shapely.get_parts(room.floor.buffer(-radius_mm))
    if not len(parts):
        return 0.0
    reachable = min(parts, key=shapely.Point(origin[:2]).distance).buffer(radius_mm)
    left, bottom, right, top = reachable.bounds
    x, y = np.mgrid[left:right:_SAMPLE_MM, bottom:top:_SAMPLE_MM].reshape(2, -1) + _SAMPLE_MM / 2
    inside = shapely.contains_xy(reachable, x, y)
    x, y = x[inside], y[inside]
    cos, sin = math.cos(origin[2]), math.sin(origin[2])
    dx, dy = x - origin[0], y - origin[1]
    at = np.array([dy * cos - dx * sin - corner[1], dx * cos + dy * sin - corner[0]])
    rows, columns = (at // lines.QUARTER_MM).astype(int) + 1
    padded = np.pad(squares, 1)
    said = padded[rows.clip(0, padded.shape[0] - 1), columns.clip(0, padded.shape[1] - 1)]
    beside = ~shapely.contains_xy(room.floor.buffer(-_BLUR_MM), x, y)
    return float(np.mean((said == lines.FREE) | ((said == lines.OCCUPIED) & beside)))


def aligned_error(poses: Sequence[tuple[int, ...]], truth: Callable[[int], Pose]) -> float | None:
    """Root mean square in metres, after the turn and shift that fit the path best."""
    if not poses:
        return None
    believed = np.array([complex(*pose[1:3]) for pose in poses])
    true = np.array([complex(*truth(pose[0])[:2]) for pose in poses])
    return float(np.sqrt(np.mean(abs(fit_onto(believed, true) - true) ** 2))) / 1000


def _last_snapshot(record: Record) -> tuple[list[lines.Tile], dict[str, str]]:
    """The tiles of the last whole one, and the pairs of its last line."""
    whole: tuple[list[lines.Tile], dict[str, str]] = [], {}
    tiles: list[lines.Tile] = []
    for _, text in record.lines:
        if word(text) == "map":
            tiles = []
        elif word(text) == "mapped":
            whole = tiles, pairs(text)
        elif tile := lines.parse_tile(text):
            tiles.append(tile)
    return whole


STAGE = Explore()


keep_released_names(globals())
