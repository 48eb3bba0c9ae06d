"""The released names of nav/estimate/ekf.py."""

from nav.estimate.ekf import JACOBIAN_ONE, Ekf

SLOPE_ONE = JACOBIAN_ONE
Ekf.terms = property(lambda self: self.columns)
Ekf.slopes = property(lambda self: self.jacobian)
Ekf.spread = Ekf.predict_covariance
