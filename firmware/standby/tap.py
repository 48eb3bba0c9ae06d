"""Lets code follow one run tick by tick, at no cost to the runs that nothing follows."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    class Watcher(Protocol):
        def tick(self) -> None: ...
        def close(self) -> None: ...


class Tap:
    """Stands in for the loop's `report`, until the run is over."""

    def __init__(self, firmware: "Any") -> None:
        self.watchers: list[Watcher] = []
        self._firmware, self._report = firmware, firmware.report
        firmware.report = self

    def __call__(self) -> None:
        if self._firmware.run.active:
            for watcher in self.watchers:
                watcher.tick()
        else:
            self.close()
        self._report()

    def close(self) -> None:
        del self._firmware.report
        for watcher in self.watchers:
            watcher.close()


def watch(firmware: "Any", watcher: "Watcher") -> None:
    """Call it once the run has been launched."""
    tap = firmware.report if hasattr(firmware.report, "watchers") else Tap(firmware)
    tap.watchers.append(watcher)
