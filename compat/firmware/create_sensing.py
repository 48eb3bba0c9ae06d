"""The sensing of a Create, for a profile of the user's own."""

from firmware.sensing import Sensing
from firmware.sensing.create import CreateReader


class CreateSensing(Sensing):
    def __init__(self, firmware, board, senses):
        super().__init__(board, senses, [CreateReader(firmware, board, senses)])
        self.heading_source.rest_ms = CreateReader.rest_ms
