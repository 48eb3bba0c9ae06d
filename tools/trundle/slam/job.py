"""From a log to a folder of results."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from trundle.errors import BadInput
from trundle.logbook.occupancy import save_ros_map
from trundle.saving import replacing
from trundle.slam import output
from trundle.slam.estimate import Estimate
from trundle.slam.occupancy import lay_scans
from trundle.slam.picture import draw
from trundle.slam.recording import Log, Truth
from trundle.slam.score import Score, score

_POORLY_MATCHED = 0.6


def finish(log: Log, result: Estimate, out: Path, warn: Callable[[str], None]) -> dict[str, Any]:
    """Writes the estimate, and only then looks for the truth. Returns the summary."""
    recording = log.recording
    seconds, poses = recording.trajectory(result.poses)
    output.clear_folder(out)
    output.write_trajectory(out, seconds, poses)
    output.write_landmarks(out, result.landmarks)
    if grid := lay_scans(recording.steps, result.poses):
        save_ros_map(out, *grid)
    if not result.matched:
        warn("no landmark was seen twice, so the path is only the odometry's")
    elif result.matched < _POORLY_MATCHED * result.seen:
        warn("few of the things seen were known again, so the path may be wrong; see the picture")

    summary: dict[str, Any] = {
        "version": output.VERSION,
        "format": recording.kind,
        "poses": len(poses),
        "landmarks": len(result.landmarks),
        "loops": result.loops,
        "matched": round(result.matched / max(result.seen, 1), 3),
        **dict.fromkeys(("truth", "error", "worst_error", "odometry_error")),
    }
    error: Score | None = None
    title = recording.kind
    try:
        if truth := reference(log, result):
            error = score(seconds, poses[:, :2], truth)
            unaided = score(seconds, recording.trajectory(recording.odometry)[1][:, :2], truth)
            title += f": {error.rms_m:.3f} m rms"
            summary |= {
                "truth": str(truth.source),
                "error": round(error.rms_m, 4),
                "worst_error": round(error.worst_m, 4),
                "odometry_error": round(unaided.rms_m, 4),
            }
    except (BadInput, OSError) as problem:
        warn(f"the estimate is not scored: {problem}")
    with replacing(out / output.PICTURE) as draft:
        draw(result, grid, error, title).savefig(draft)
    output.write_summary(out, summary)
    return summary


def reference(log: Log, result: Estimate) -> Truth | None:
    """The truth; or else odometry that the scans bear out, which is mostly another SLAM's work."""
    if (truth := log.find_truth()) or not result.good_odometry:
        return truth
    seconds, poses = log.recording.trajectory(log.recording.odometry)
    return Truth("the log's own poses", seconds, poses[:, :2], by_step=True)
