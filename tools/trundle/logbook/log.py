"""A run's log: every line each way, as MCAP."""

import contextlib
import json
import re
import struct
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from mcap import records
from mcap.data_stream import RecordBuilder
from mcap.exceptions import McapError
from mcap.stream_reader import StreamReader
from mcap.writer import Writer

from trundle.errors import BadInput
from trundle.link.message import Message
from trundle.text import naming, open_bytes, stream_lines

VERSION = 1
MOST_BYTES = 200_000_000
MOST_LINES = 2_000_000
HEARD, TYPED, POSE = "/serial/from_robot", "/serial/to_robot", "/pose"
_MAGIC = b"\x89MCAP0\r\n"
_TIMED = re.compile(r"\s*(-?[0-9]{1,9}\.[0-9]{3}) (.*)")
_LONGEST_TEXT = 4096  # of a line; the rest is cut off
_LONGEST_LINE = 1 << 20
_JSON_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string"}
_DAMAGE = McapError, struct.error, ValueError, LookupError, TypeError, AttributeError
_DAMAGED_LENGTH = MemoryError, OverflowError

Content = dict[str, Any]


class Drawn(NamedTuple):
    """A message for other viewers. The writer adds its time."""

    topic: str
    schema: str
    content: Content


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
        self._path, self._file = path, path.open("xb")
        # The writer would repeat the summary offsets of every earlier seal. They are optional.
        self._writer = writer = Writer(self._file, use_chunking=False, use_summary_offsets=False)
        self._start_ns = time.time_ns()
        self._sealed_at: int | None = None
        self._channels: dict[str, int] = {}
        writer.start(library="trundle")
        writer.add_metadata("trundle", {"version": str(VERSION)})
        for topic in (HEARD, TYPED):
            self._channel(topic, "trundle.Line", {"text": ""})
        self._ends = [self._file.tell()] * 2  # of the last two whole writes

    def write(self, entry: Entry) -> None:
        self._unseal()
        self._add(
            self._channels[TYPED if entry.typed else HEARD], entry.seconds, {"text": entry.text}
        )

    def draw(self, seconds: float, messages: Iterable[Drawn]) -> None:
        stamp = dict(zip(("sec", "nsec"), divmod(self._ns(seconds), 10**9)))
        for topic, schema, content in messages:
            self._unseal()
            for stamped in content.get("entities", [content]):
                stamped["timestamp"] = stamp
            self._add(self._channel(topic, schema, content), seconds, content)

    def seal(self) -> None:
        """Makes the file whole. The next `write` takes its ending off again."""
        if self._sealed_at is None:
            self._sealed_at = self._file.tell()
            self._writer.finish()  # type: ignore[no-untyped-call]
            self._file.flush()

    def close(self) -> None:
        self.seal()
        self._file.close()

    def abandon(self) -> None:
        """After a failed write. The last message makes room for an ending with no index."""
        ending = RecordBuilder()
        records.DataEnd(0).write(ending)
        records.Footer(0, 0, 0).write(ending)
        with contextlib.suppress(OSError):
            self._file.close()
        with contextlib.suppress(OSError), self._path.open("r+b") as file:
            file.truncate(file.seek(min(self._ends[0], self._path.stat().st_size)))
            file.write(ending.end() + _MAGIC)  # type: ignore[no-untyped-call]

    def _unseal(self) -> None:
        if self._sealed_at is not None:
            self._file.truncate(self._file.seek(self._sealed_at))
            self._sealed_at = None

    def _ns(self, seconds: float) -> int:
        return self._start_ns + round(seconds * 1e9)

    def _channel(self, topic: str, schema: str, example: Content) -> int:
        if topic not in self._channels:
            text = json.dumps({"title": schema, **_schema_of(example)}, separators=(",", ":"))
            schema_id = self._writer.register_schema(schema, "jsonschema", text.encode())
            self._channels[topic] = self._writer.register_channel(topic, "json", schema_id)
        return self._channels[topic]

    def _add(self, channel: int, seconds: float, content: Content) -> None:
        data = json.dumps(content, separators=(",", ":")).encode()
        self._writer.add_message(channel, self._ns(seconds), data, self._ns(seconds))
        self._file.flush()
        self._ends = [self._ends[1], self._file.tell()]


def _schema_of(example: object, key: str = "") -> Content:
    """Foxglove knows its own schemas by name, and needs theirs only to find the bytes."""
    if isinstance(example, dict):
        properties = {name: _schema_of(value, name) for name, value in example.items()}
        return {"type": "object", "properties": properties}
    if isinstance(example, list | tuple):
        return {"type": "array", "items": _schema_of(example[0] if example else {})}
    return {"type": _JSON_TYPES[type(example)]} | (
        {"contentEncoding": "base64"} if key == "data" else {}
    )


def find_log(path: Path) -> Path:
    """In a run's folder, or in the newest of a folder of runs."""
    if not path.is_dir():
        return path
    found = sorted(path.glob("log.mcap")) or sorted(path.glob("*/log.mcap"))
    if not found:
        raise BadInput(f"{path} holds no log.mcap; give a run's folder, or a log")
    return found[-1]  # folders are named by their time


def read_log(path: Path) -> Log:
    """An MCAP file, a run's folder, or text saved from a terminal."""
    log = Log(find_log(path))
    for entry in stream_entries(log):
        if len(log.entries) == MOST_LINES:
            raise BadInput(f"{log.path} has over {MOST_LINES:,} lines; cut out the run you want")
        log.entries.append(entry)
    if not any(Message(entry.text).word in ("pose", "trace") for entry in log.entries):
        raise BadInput(f"{log.path} holds no run of a Trundle; give the log.mcap of a run's folder")
    return log


def stream_entries(log: Log) -> Iterator[Entry]:
    """Keeps none of them, but notes in `log` whether the file was cut short."""
    if log.path.stat().st_size > MOST_BYTES:
        limit = f"{MOST_BYTES // 10**6} MB"
        raise BadInput(f"{log.path} is over {limit}, which is more than a log can be")
    return _mcap_entries(log) if is_mcap(log.path) else _text_entries(log.path)


def is_mcap(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_MAGIC)) == _MAGIC


def is_our_mcap(path: Path) -> bool:
    """Unless its header names a profile of ROS."""
    with path.open("rb") as file:
        return b"\x04\0\0\0ros" not in file.read(32)


def _mcap_entries(log: Log) -> Iterator[Entry]:
    topics: dict[int, str] = {}
    start_ns = None
    with log.path.open("rb") as file:
        try:
            for record in StreamReader(file, record_size_limit=1 << 25).records:
                if isinstance(record, records.Metadata) and record.name == "trundle":
                    if (version := record.metadata.get("version")) != str(VERSION):
                        why = f"is a log of version {version!r}; upgrade Trundle"
                        raise BadInput(f"{log.path} {why}")
                elif isinstance(record, records.Channel):
                    topics[record.id] = record.topic
                elif isinstance(record, records.Message):
                    topic = topics.get(record.channel_id)
                    if topic in (HEARD, TYPED):
                        start_ns = record.log_time if start_ns is None else start_ns
                        text = Message.from_bytes(json.loads(record.data)["text"].encode()).text
                        yield Entry((record.log_time - start_ns) / 1e9, text, topic == TYPED)
        except (*_DAMAGE, *_DAMAGED_LENGTH):
            log.cut_short = True


def _text_entries(path: Path) -> Iterator[Entry]:
    """Where lines have no times, the robot's own are used."""
    seconds, last_ms = 0.0, 0
    with naming(path), open_bytes(path, MOST_BYTES) as file:
        for line in stream_lines(file, _LONGEST_LINE):
            timed = _TIMED.match(line)
            text = (timed[2] if timed else line).strip()[:_LONGEST_TEXT]
            message = Message.from_bytes(text.encode())
            if timed:
                seconds = max(float(timed[1]), seconds)
            elif message.word == "pose" and (run_ms := message.numbers("t_ms")):
                seconds += min(max(run_ms[0] - last_ms, 20), 10_000) / 1000
                last_ms = run_ms[0]
            if message.text:
                yield Entry(seconds, message.text.removeprefix("> "), message.word == ">")
