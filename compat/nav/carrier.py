"""The first release's `Carrier`: a rover's pilot and a scanner of fsm/goto/ as one object."""


class Carrier:
    kind = None  # of scanner
    swing = 256

    def __init__(self, rover):
        self.rover, self.radius_mm = rover, rover.chassis.radius_mm
        self.scanner = self.kind(rover) if self.kind else None
        if self.scanner:
            self.sonar_reach_mm = self.scanner.reach_mm
            self.sonar_slant_mdeg = self.scanner.slant_mdeg

    def __getattr__(self, name):
        return getattr(self.scanner if hasattr(self.scanner, name) else self.rover.pilot, name)

    @staticmethod
    def radius_of(chassis):
        return chassis.radius_mm

    def update(self, guide):
        if guide:
            self.scanner.update(guide)

    def sweep(self, guide):
        return self.scanner.look_round(guide)

    def true_pose(self):
        pose = self.rover.map.pose
        return pose.x_mm, pose.y_mm, pose.heading_mdeg
