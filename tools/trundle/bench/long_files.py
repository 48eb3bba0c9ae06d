"""The memory that files at their limits of size take."""

import math
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path

from trundle.bench.figure import Figure, Report
from trundle.bench.options import Options
from trundle.lidar import capture
from trundle.slam import lines

_MOST_BYTES = 1e9
_FILLED = 0.95  # of each limit
_PEAK = (  # macOS counts in bytes, and Linux in kB
    "import resource, sys; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss"
    " * (1 if sys.platform == 'darwin' else 1024))"
)
_COMMAND = "from trundle.cli import trundle; trundle(sys.argv[1:], standalone_mode=False)"
_READ_LOG = (
    "from trundle.slam.formats.detect import Choices, Path, read_any;"
    "read_any(Path(sys.argv[1]), Choices())"
)


def long_files(options: Options) -> Iterator[Report]:
    with tempfile.TemporaryDirectory(prefix="trundle-") as name:
        folder = Path(name)
        figures = [_capture(folder), _mrclam(folder), _carmen(folder)]
    method = f"peak memory on made-up files of {_FILLED:.0%} of their limit"
    yield Report("long_files", method, figures)


def _capture(folder: Path) -> Figure:
    def row(n: int) -> str:
        return f"{n % 360}.3,{2000 + 800 * math.sin(math.radians(n)):.1f}\n"

    path = _fill(folder / "capture.csv", capture.MOST_BYTES, row)
    return _peak("trundle scan, a table", _COMMAND, "scan", path, "--out", folder)


def _mrclam(folder: Path) -> Figure:
    path = folder / "Robot1_Odometry.dat"
    _fill(path, lines.MOST_BYTES, lambda n: f"{1248444000 + n / 1000:.3f} \t 0.086000 \t 0.100\n")
    (folder / "Barcodes.dat").write_text("1 5\n6 45\n")
    (folder / "Robot1_Measurement.dat").write_text("1248444001 45 3.0 0.1\n")
    return _peak("trundle slam, MRCLAM", _COMMAND, "slam", path, "--out", folder / "out")


def _carmen(folder: Path) -> Figure:
    scan = "FLASER 720 " + "12.34 " * 720 + "0 " * 6
    path = _fill(folder / "carmen.log", lines.MOST_BYTES, lambda n: f"{scan}{n / 10} host 0\n")
    return _peak("reading a CARMEN log", _READ_LOG, path)


def _fill(path: Path, limit: int, row: Callable[[int], str]) -> Path:
    with path.open("w", encoding="ascii", newline="") as file:
        written, rows = 0, map(row, count())
        while written < _FILLED * limit:
            written += file.write(next(rows))
    return path


def _peak(name: str, program: str, *arguments: object) -> Figure:
    """No value if it fails, or on Windows, which has no such count."""
    command = sys.executable, "-c", f"import sys; {program}; {_PEAK}", *map(str, arguments)
    done = subprocess.run(command, capture_output=True, text=True)
    peak = None if done.returncode else int(done.stdout.split()[-1])
    return Figure(name, peak, "MB", most=_MOST_BYTES)
