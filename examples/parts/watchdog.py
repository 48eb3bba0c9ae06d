"""Feeds a watchdog. This one is never disarmed, so the chip resets 8 s later."""

import time

from machine import WDT

from drivers.watchdog import Watchdog

watchdog = Watchdog(lambda timeout_ms: WDT(timeout=timeout_ms), disarm=lambda: None, bit=False)
watchdog.tighten()
for _ in range(50):
    watchdog.feed()
    time.sleep_ms(20)
watchdog.release()
print("fed")
# Prints fed
