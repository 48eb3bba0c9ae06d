"""The released names of nav/estimate/particle_filter.py."""

from nav.estimate.particle_filter import ParticleFilter

Particles = ParticleFilter
