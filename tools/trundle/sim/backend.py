"""What a session asks of whatever plays the microcontroller."""

from typing import Protocol


class Backend(Protocol):
    """Powered on when it is made, with the image on its flash. It acts on a `World`'s pins."""

    def run_until(self, t_us: int) -> None:
        """Runs the chip, and leaves `world.now_us` at `t_us` or a little after.

        Time passes even when the firmware has ended or hangs, and a watchdog then resets it.
        """

    def inject(self, fault: str) -> None:
        """Makes the firmware meet `exception`, `memory_error` or `hang`, or raises `BadInput`."""

    def extras(self) -> dict[str, float | int | str | None]:
        """Keys to add to the run's result."""

    def close(self) -> None:
        """Ends every process and removes every file that it made."""
