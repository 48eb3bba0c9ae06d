"""A run's log: every line each way, as MCAP."""

import json
import math
import re
import struct
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from mcap import records
from mcap.exceptions import McapError
from mcap.stream_reader import StreamReader
from mcap.writer import Writer

from trundle.errors import BadInput
from trundle.link.message import Message
from trundle.text import decode

VERSION = 1
MOST_BYTES = 200_000_000
HEARD, TYPED, POSE = "/serial/from_robot", "/serial/to_robot", "/pose"
_MAGIC = b"\x89MCAP0\r\n"
_TIMED = re.compile(r"\s*(-?[0-9]{1,9}\.[0-9]{3}) (.*)")


def _object(**properties: object) -> dict[str, object]:
    return {"type": "object", "properties": properties}


_NUMBER, _INTEGER, _STRING = {"type": "number"}, {"type": "integer"}, {"type": "string"}
_LINE_SCHEMA = "trundle.Line", _object(text=_STRING)
_POSE_SCHEMA = (  # so that other viewers can draw the path
    "foxglove.PoseInFrame",
    _object(
        timestamp=_object(sec=_INTEGER, nsec=_INTEGER),
        frame_id=_STRING,
        pose=_object(
            position=_object(**dict.fromkeys("xyz", _NUMBER)),
            orientation=_object(**dict.fromkeys("xyzw", _NUMBER)),
        ),
    ),
)


class Entry(NamedTuple):
    seconds: float
    text: str
    typed: bool = False


@dataclass
class Log:
    path: Path
    entries: list[Entry] = field(default_factory=list)
    cut_short: bool = False


class LogWriter:
    """Messages are not gathered into chunks, so a crash loses only the line being written."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("xb")
        # The writer would repeat the summary offsets of every earlier seal. They are optional.
        self._writer = writer = Writer(self._file, use_chunking=False, use_summary_offsets=False)
        self._start_ns = time.time_ns()
        self._sealed_at: int | None = None
        writer.start(library="trundle")
        writer.add_metadata("trundle", {"version": str(VERSION)})
        self._channels = {}
        for topic, (name, schema) in {
            HEARD: _LINE_SCHEMA,
            TYPED: _LINE_SCHEMA,
            POSE: _POSE_SCHEMA,
        }.items():
            schema_id = writer.register_schema(name, "jsonschema", json.dumps(schema).encode())
            self._channels[topic] = writer.register_channel(topic, "json", schema_id)

    def write(self, entry: Entry) -> None:
        if self._sealed_at is not None:
            self._file.truncate(self._file.seek(self._sealed_at))
            self._sealed_at = None
        ns = self._start_ns + round(entry.seconds * 1e9)
        self._add(TYPED if entry.typed else HEARD, ns, {"text": entry.text})
        message = Message(entry.text)
        if message.word == "pose" and (pose := message.numbers("x_mm", "y_mm", "heading_mdeg")):
            half = math.radians(pose[2] / 2000)
            place = {
                "position": {"x": pose[0] / 1000, "y": pose[1] / 1000, "z": 0},
                "orientation": {"x": 0, "y": 0, "z": math.sin(half), "w": math.cos(half)},
            }
            stamp = {"sec": ns // 10**9, "nsec": ns % 10**9}
            self._add(POSE, ns, {"timestamp": stamp, "frame_id": "map", "pose": place})
        self._file.flush()

    def seal(self) -> None:
        """Makes the file whole. The next `write` takes its ending off again."""
        if self._sealed_at is None:
            self._sealed_at = self._file.tell()
            self._writer.finish()  # type: ignore[no-untyped-call]
            self._file.flush()

    def close(self) -> None:
        with self._file:
            self.seal()

    def _add(self, topic: str, ns: int, content: object) -> None:
        data = json.dumps(content, separators=(",", ":")).encode()
        self._writer.add_message(self._channels[topic], ns, data, ns)


def read_log(path: Path) -> Log:
    """An MCAP file, a run's folder, or text saved from a terminal."""
    if path.is_dir():
        found = sorted(path.glob("log.mcap")) or sorted(path.glob("*/log.mcap"))
        if not found:
            raise BadInput(f"{path} holds no log.mcap; give a run's folder, or a log")
        path = found[-1]  # folders are named by their time
    if path.stat().st_size > MOST_BYTES:
        raise BadInput(f"{path} is over {MOST_BYTES // 10**6} MB, which is more than a log can be")
    log = _read_mcap(path) if is_mcap(path) else _read_text(path)
    if not any(Message(entry.text).word in ("pose", "trace") for entry in log.entries):
        raise BadInput(f"{path} holds no run of a Trundle; give the log.mcap of a run's folder")
    return log


def is_mcap(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_MAGIC)) == _MAGIC


def _read_mcap(path: Path) -> Log:
    log = Log(path)
    topics: dict[int, str] = {}
    start_ns = None
    with path.open("rb") as file:
        try:
            for record in StreamReader(file, record_size_limit=1 << 24).records:
                if isinstance(record, records.Metadata) and record.name == "trundle":
                    if (version := record.metadata.get("version")) != str(VERSION):
                        raise BadInput(f"{path} is a log of version {version!r}; upgrade Trundle")
                elif isinstance(record, records.Channel):
                    topics[record.id] = record.topic
                elif isinstance(record, records.Message):
                    topic = topics.get(record.channel_id)
                    if topic in (HEARD, TYPED):
                        start_ns = record.log_time if start_ns is None else start_ns
                        text = Message.from_bytes(json.loads(record.data)["text"].encode()).text
                        seconds = (record.log_time - start_ns) / 1e9
                        log.entries.append(Entry(seconds, text, topic == TYPED))
        except (McapError, struct.error, ValueError, LookupError, TypeError, AttributeError):
            log.cut_short = True
        except (MemoryError, OverflowError):  # a damaged length
            log.cut_short = True
    return log


def _read_text(path: Path) -> Log:
    """Where lines have no times, the robot's own are used."""
    log = Log(path)
    seconds, last_ms = 0.0, 0
    for line in decode(path.read_bytes()).split("\n"):
        timed = _TIMED.fullmatch(line)
        message = Message.from_bytes((timed[2] if timed else line).strip()[:4096].encode())
        if timed:
            seconds = max(float(timed[1]), seconds)
        elif message.word == "pose" and (run_ms := message.numbers("t_ms")):
            seconds += min(max(run_ms[0] - last_ms, 20), 10_000) / 1000
            last_ms = run_ms[0]
        if message.text:
            log.entries.append(Entry(seconds, message.text.removeprefix("> "), message.word == ">"))
    return log
