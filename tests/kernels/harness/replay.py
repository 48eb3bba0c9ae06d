"""Runs on MicroPython. Makes each call in calls.txt, and names those that come out differently."""

import binascii
import gc
import json
import sys
from array import array

buffers = open("buffers.bin", "rb")


def repeating(answers):
    return lambda *_: next(answers)


def thaw(frozen):
    arguments = []
    for kind, value in frozen:
        if kind == "plain":
            arguments.append(value)
        elif kind == "answers":
            arguments.append(repeating(iter(value)))
        elif kind == "same":
            arguments.append(arguments[value])
        else:
            start, cells = value
            arguments.append(bytearray(cells) if kind == "B" else array(kind, range(cells)))
            buffers.seek(start)
            buffers.readinto(arguments[-1])
    return arguments


def summary(argument):
    return binascii.crc32(argument) if isinstance(argument, (array, bytearray)) else argument


def replay(name, before, result, after):
    module, function = name.rsplit(".", 1)
    __import__(module)
    gc.collect()
    arguments = thaw(before)
    ours = getattr(sys.modules[module], function)(*arguments)
    if ours != result:
        return f"returns {ours}, not {result}, for {before}"
    for place, argument in enumerate(arguments):
        if before[place][0] not in ("same", "answers") and summary(argument) != after[place]:
            return f"leaves argument {place + 1} different, for {before}"
    return "same"


gc.threshold(4096)  # so that imports leave the chip's heap in one piece
for line in open("calls.txt"):
    call = json.loads(line)
    print("replayed", call[0], replay(*call))
print("finished")
