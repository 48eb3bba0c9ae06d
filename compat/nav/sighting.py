"""The released names of nav/lidar/observation.py."""

from nav.lidar.observation import Observation

Sighting = Observation
Sighting.surprise = Observation.mahalanobis
Sighting.residual = Observation.innovation
Sighting.wall_residual = Observation.wall_innovation
Sighting.terms = property(lambda self: self.columns)
