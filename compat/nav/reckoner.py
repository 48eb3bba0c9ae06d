"""The first release's name for `DeadReckoning`."""

from nav.estimate.dead_reckoning import DeadReckoning

Reckoner = DeadReckoning
