"""Decodes the serial bytes of an LD06 or LD19, by the robot's own decoder."""

from trundle.onboard import robot_module

_TRIED_BYTES = 20_000  # from the start, to tell which lidar they are from
_FEWEST_FRAMES = 2


def is_ld_stream(data: bytes) -> bool:
    """Whether it has sound frames, which other bytes all but never form."""
    frames = robot_module("drivers.ld_frames")
    head = data[max(data.find(b"\x54\x2c"), 0) :][:_TRIED_BYTES]
    samples = sum(map(len, ld_turns(head)))
    return bool(samples >= 12 * min(_FEWEST_FRAMES, max(len(data) // frames.FRAME_BYTES, 1)))


def ld_turns(data: bytes) -> list[list[tuple[int, int]]]:
    """Every sample, as mdeg counter-clockwise and mm. The first and last turns are partial."""
    frames = robot_module("drivers.ld_frames")
    decoder = frames.FrameDecoder(thinned=False)
    turns: list[list[tuple[int, int]]] = [[]]
    for at in range(0, len(data), frames.MOST_BYTES):
        piece = data[at : at + frames.MOST_BYTES]
        decoder.inlet[: len(piece)] = piece
        words = decoder.samples[: decoder.decode(len(piece))]
        for angle, mm in zip(words[::2], words[1::2]):
            if angle & frames.NEW_TURN:
                turns.append([])
            turns[-1].append((angle % frames.NEW_TURN * 125 // 8, mm))
    return turns
