"""The first release's name for `Rover.map_lines`."""

from fsm.rover import Rover

map_lines = Rover.map_lines
