"""The first release's name for `SonarFeatures`."""

from nav.estimate.sonar_features import SonarFeatures

Echoes = SonarFeatures
