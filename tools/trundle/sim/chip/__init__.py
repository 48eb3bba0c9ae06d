"""The firmware on an emulated RP2040."""

from trundle.sim.chip.backend import ChipBackend

__all__ = ["ChipBackend"]
