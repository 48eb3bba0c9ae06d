"""What trundle.slam.lines gave when it read a log whole."""

from pathlib import Path

import numpy as np

from trundle import text
from trundle.errors import BadInput
from trundle.slam.lines import MOST_BYTES, Line, read_head, read_lines
from trundle.slam.poses import Floats


def read_text(path: Path, head_only: bool = False) -> str:
    if head_only:
        return read_head(path)
    with text.naming(path), text.open_bytes(path, MOST_BYTES) as file:
        return text.decode(file.read())


def read_table(path: Path, what: str, *limits: float) -> tuple[list[Line], Floats]:
    if not (lines := list(read_lines(path))):
        raise BadInput(f"{path} holds no data; copy the file again")
    for line in lines:
        line.expect(len(limits), len(limits), what)
    return lines, np.array([[line.value(*field) for field in enumerate(limits)] for line in lines])
