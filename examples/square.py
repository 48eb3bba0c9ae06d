"""Drives a square. A mission is a generator, which yields once a tick: 50 times a second."""

from control import moves

# Name, default, range, unit and help. Give one a value with --set side_mm=300.
PARAMETERS = [
    ("side_mm", 500, (100, 1500), "mm", "length of a side"),
]


def mission(rover):
    for side in range(4):
        # A move is a generator too, so it runs only under `yield from`.
        outcome = yield from moves.forward(rover.pilot, rover.options["side_mm"])
        print("side", side + 1, outcome, "at", rover.pose.x_mm, rover.pose.y_mm)
        yield from moves.rotate(rover.pilot, 90_000)  # millidegrees, to the left
    return {"off_mm": abs(rover.pose.x_mm) + abs(rover.pose.y_mm)}
