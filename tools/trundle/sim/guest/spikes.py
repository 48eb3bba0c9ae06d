"""The spikes from an IR ranger's LED, by the time of a sample. Both sides import this file."""

_PERIOD_US = 1000  # each holds one spike, at a time that wanders
_WANDER_US = 200
_LEAST_US, _MOST_US = 70, 100
_LEAST_COUNTS, _MOST_COUNTS = 124, 161  # 100 to 130 mV


def spike_counts(now_us: int, source: int) -> int:
    """What is added to a sample at this time. Each source has a phase of its own."""
    now_us += source * 379
    luck = (now_us // _PERIOD_US + source * 7919) % 65521
    luck = luck * luck * 40503 % 16777213
    since_us = now_us % _PERIOD_US - luck % _WANDER_US
    if 0 <= since_us < _LEAST_US + (luck >> 8) % (_MOST_US - _LEAST_US + 1):
        return _LEAST_COUNTS + (luck >> 14) % (_MOST_COUNTS - _LEAST_COUNTS + 1)
    return 0
