"""The robot's own filters, on a laptop. Each file of filters/ is a module of this package."""

from trundle.mirror import mirrored

Average = mirrored("filters.average").Average
EnhancedMode = mirrored("filters.window").EnhancedMode
Kalman = mirrored("filters.kalman").Kalman
Mode = mirrored("filters.window").Mode
RollingAverage = mirrored("filters.rolling").RollingAverage

__all__ = ["Average", "EnhancedMode", "Kalman", "Mode", "RollingAverage"]
