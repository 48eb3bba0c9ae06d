"""The first release's `Localiser`, which held the robot's `Carrier`."""

from nav.estimate.localiser import Localiser
from nav.estimate.sonar_features import SonarFeatures
from nav.safety.headway import OPEN_MM

FAR_MM = OPEN_MM


class Guide(Localiser):
    def __init__(self, chart, carrier):
        rover, echoes = (
            carrier.rover,
            SonarFeatures(carrier.sonar_reach_mm, carrier.sonar_slant_mdeg),
        )
        super().__init__(
            chart, rover.pilot, rover.map.pose, carrier.radius_mm, echoes, carrier.swing
        )
        self.chart, self.carrier = chart, carrier

    @property
    def room_mm(self):
        return self.headway.room_mm

    def update(self):
        self.carrier.update(self)
        super().update(self.carrier.rover.senses.dt_ms)

    def look(self):
        self.pause()
        turned = yield from self.carrier.sweep(self)
        self.pause()
        return turned

    def see(self, ray, index_or_hit, hit=None):
        super().see(ray, index_or_hit if hit is None else hit)
