"""One line from the robot: a word, and then key=value pairs."""

import functools
import re
from dataclasses import dataclass

ANSWERS = ("ok", "error")
ENDINGS = ("done", "stopped", "fault")
_PAIR = re.compile(r'(\w+)=(?:"([^"]*)"|(\S*))')
_WHOLE = re.compile(r"-?[0-9]{1,12}")
_UNPRINTABLE = re.compile(r"[^ -~]")


@dataclass(frozen=True)
class Message:
    text: str

    @classmethod
    def from_bytes(cls, line: bytes) -> "Message":
        """Noise becomes `?`, so that nothing from a port can steer a terminal."""
        return cls(_UNPRINTABLE.sub("?", line.decode("latin-1").strip("\r\n")))

    @property
    def word(self) -> str:
        return self.text.partition(" ")[0]

    @functools.cached_property
    def pairs(self) -> dict[str, str]:
        return {key: quoted or bare for key, quoted, bare in _PAIR.findall(self.text)}

    def numbers(self, *keys: str) -> list[int] | None:
        """The whole numbers under these keys, or None if one is missing or garbled."""
        values = [self.pairs.get(key, "") for key in keys]
        return [int(value) for value in values] if all(map(_WHOLE.fullmatch, values)) else None

    def explained(self) -> str:
        """The cause and the remedy in an `error`, `warning` or `fault` line."""
        parts = self.pairs.get("why") or self.pairs.get("name"), self.pairs.get("remedy")
        return "; ".join(filter(None, parts)) or self.text
