"""Reads an encoder's count on an ESP32, with its wheel at rest. Wired as board esp32."""

from drivers.pcnt_counter import pcnt_counters

(counter,) = pcnt_counters(((18, 19),))
print(counter.value())
# Prints 0
