"""Takes the slack out of the machine code that mpy-cross makes for a Pico.

Its emitter works in one pass: it pads each jump, makes a 0 or 1 of each comparison, and moves each
operand through fixed registers. That is half of the code, and the chip's heap holds all of it.
"""

from pathlib import Path

from trundle.image.tighten import mpy, passes, thumb

# For the keys of caches.
RECIPE = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))


def tighten(module: bytes) -> bytes:
    """An armv6m .mpy file that behaves as `module` does."""
    return mpy.rewrite(module, tighten_function)


def tighten_function(code: bytes) -> bytes:
    """A function that is not wholly understood, such as one with a `try`, stays as it is."""
    try:
        return thumb.assemble(passes.improve(thumb.disassemble(code)))
    except thumb.Unsupported:
        return code
