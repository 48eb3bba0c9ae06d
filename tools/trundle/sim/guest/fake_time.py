"""`time`, on the virtual clock. Both tick counters wrap within seconds of power-on."""

import link

_MASK = (1 << 30) - 1
_HALF = 1 << 29
_BOOT_US = link.config["boot_us"]
_US_ZERO = _BOOT_US + 6_000_000
_MS_ZERO = _BOOT_US + 9_000_000
_CALL_US = 2  # so that a busy wait ends


def ticks_us():
    link.spend(_CALL_US)
    return (link.now - _US_ZERO) & _MASK


def ticks_ms():
    link.spend(_CALL_US)
    return (link.now - _MS_ZERO) // 1000 & _MASK


ticks_cpu = ticks_us


def ticks_diff(new, old):
    return ((new - old + _HALF) & _MASK) - _HALF


def ticks_add(ticks, delta):
    if not -_HALF < delta < _HALF:
        raise OverflowError("ticks interval overflow")
    return (ticks + delta) & _MASK


def sleep_us(us):
    link.sleep(us | 0 if us > _CALL_US else _CALL_US)  # `| 0` refuses a float, as the chip does


def sleep_ms(ms):
    sleep_us(ms * 1000)


def sleep(seconds):
    sleep_us(int(seconds * 1_000_000))


def time_ns():
    return (link.now - _BOOT_US) * 1000


def time():
    return (link.now - _BOOT_US) // 1_000_000
