"""The map as `x:120y:85#` points in centimetres, for the original robot's Processing viewer."""

from firmware.link.console import Console

_MOST_POINTS = 40  # of each kind


class XyStream:
    def __init__(self, console: Console, origin_cm: int) -> None:
        self._console, self._origin_cm = console, origin_cm
        self._points: dict[str, list[str]] = {"corner": [], "object": []}

    def position(self, x_mm: int, y_mm: int) -> None:
        self._send("position", [self._point(x_mm, y_mm)])

    def map_line(self, line: str) -> None:
        """Follows a snapshot, and sends its corners and objects when it ends."""
        kind = line[: line.find(" ")]
        if kind in self._points and len(self._points[kind]) < _MOST_POINTS:
            pairs = dict(pair.split("=") for pair in line.split()[1:])
            self._points[kind].append(self._point(int(pairs["x_mm"]), int(pairs["y_mm"])))
        elif kind in ("map", "mapped"):
            for name in ("corner", "object"):
                if kind == "mapped":
                    self._send(name, self._points[name])
                self._points[name] = []

    def end(self) -> None:
        self._console.say("Start writing")

    def _point(self, x_mm: int, y_mm: int) -> str:
        """Empty if it would not fit the viewer's three characters."""
        x, y = (x_mm + 5) // 10 + self._origin_cm, (y_mm + 5) // 10 + self._origin_cm
        return f"x:{x}y:{y}#" if min(x, y) >= -99 and max(x, y) <= 999 else ""

    def _send(self, name: str, points: "list[str]") -> None:
        text = "".join(points)
        if text:
            title = name[0].upper() + name[1:]
            self._console.tell(f"Starting {name} update...\r\n{text}\r\n{title} update complete")
