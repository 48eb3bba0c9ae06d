"""The verdict on one part."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True)
class Finding:
    part: str
    verdict: Literal["ok", "fault", "untested"]
    why: str
    name: str | None = None  # of the fault: the simulator can be miswired by the same names
    remedy: str | None = None
    flips: tuple[int, ...] = ()  # the wheels whose sign in the settings would mend it
    settings: Mapping[str, str] = field(default_factory=dict)  # or those that would

    def lines(self) -> list[str]:
        label = {"ok": "ok", "fault": "FAULT", "untested": "--"}[self.verdict]
        indent = " " * 26
        lines = textwrap.wrap(self.why, 100, initial_indent=indent, subsequent_indent=indent)
        lines[0] = f"{label:6}{self.part:20}{lines[0].lstrip()}"
        if self.remedy:
            remedy = "To mend it: " + self.remedy
            lines += textwrap.wrap(remedy, 100, initial_indent=indent, subsequent_indent=indent)
        return lines

    def record(self) -> dict[str, Any]:
        keys = "part", "verdict", "name", "why", "remedy"
        return {"version": 1} | {key: getattr(self, key) for key in keys}


def ok(part: str, why: str) -> Finding:
    return Finding(part, "ok", why)


def fault(part: str, name: str, why: str, remedy: str) -> Finding:
    return Finding(part, "fault", why, name, remedy)


def untested(part: str, why: str) -> Finding:
    return Finding(part, "untested", "not tested: " + why)


def any_fault(findings: list[Finding]) -> bool:
    return any(finding.verdict == "fault" for finding in findings)
