"""Bytes from one port, cut into lower-case lines. No input can cost a tick much time or memory."""

from filters.native import const, micropython, ptr8

TYPE_CHECKING = False
if TYPE_CHECKING:
    from drivers.uart import UartPort
    from drivers.usb import UsbPort

LONGEST = const(240)
_LENGTH = const(240)  # after the text, the line's buffer holds its length, flags and mode
_FLAGS = const(241)
_MODE = const(242)
_ENDED = const(1)
_SPOILED = const(2)
_SKIM = const(1)
_SKIPPED = const(2)
_FORGET_MS = const(200)


class Inbox:
    def __init__(self, port: "UsbPort | UartPort") -> None:
        self.skipped = False  # the last `next_line` passed over a line
        self.busy = False  # it holds bytes, or noise, that `fill` has yet to see to
        self.has_news = getattr(port, "has_news", lambda: True)
        self._port = port
        self._chunk = bytearray(256)
        self._line = bytearray(_MODE + 1)
        self._at = self._end = self._quiet_ms = 0

    def fill(self, dt_ms: int, hurried: bool) -> bool:
        """Reads from the port if all is used up. Returns whether there are bytes to look at."""
        if self._at == self._end:
            self._at, self._end = 0, self._port.read_into(self._chunk, hurried)
        self.busy = self._end > 0 or self._line[_FLAGS] > 0
        if self._end:
            self._quiet_ms = 0
            return True
        if self._line[_FLAGS]:
            # Noise on the wire must not spoil the next command as well.
            self._quiet_ms += dt_ms
            if self._quiet_ms >= _FORGET_MS:
                self._line[_LENGTH] = self._line[_FLAGS] = 0
        return False

    def next_line(self, skim: bool) -> "str | None":
        """The next whole line, or None. One that is too long or is not ASCII comes as "".

        To `skim` is to pass over what cannot be `stop`, at no cost in garbage and little in time.
        """
        line = self._line
        line[_MODE] = _SKIM if skim else 0
        self._at = gather(self._chunk, self._at, self._end, line)
        self.skipped = line[_MODE] == _SKIPPED
        flags, length = line[_FLAGS], line[_LENGTH]
        if not flags & _ENDED:
            return None
        line[_LENGTH] = line[_FLAGS] = 0
        return "" if flags & _SPOILED else str(line[:length], "ascii").strip()


@micropython.viper
def gather(chunk: object, at: int, end: int, line: object) -> int:
    """Moves bytes into `line` until one ends it, and returns where it got to. Skips blank lines."""
    source = ptr8(chunk)
    text = ptr8(line)
    length = int(text[_LENGTH])
    flags = int(text[_FLAGS])
    while at < end and (flags & _ENDED) == 0:
        byte = int(source[at])
        at += 1
        if byte == 9:
            byte = 32
        if byte == 10 or byte == 13:
            if length > 0 or flags != 0:
                if int(text[_MODE]) == 0 or (int(text[0]) == 115 and int(text[3]) == 112):  # s..p
                    flags |= _ENDED
                else:
                    text[_MODE] = _SKIPPED
                    length = 0
                    flags = 0
        elif byte == 8 or byte == 127:  # backspace
            if length > 0:
                length -= 1
        elif byte < 32 or byte > 126 or length >= LONGEST:
            flags |= _SPOILED
        elif byte != 32 or length > 0:
            if byte >= 65 and byte <= 90:
                byte += 32
            text[length] = byte
            length += 1
    text[_LENGTH] = length
    text[_FLAGS] = flags
    return at
