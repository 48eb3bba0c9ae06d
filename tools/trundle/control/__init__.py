"""The robot's own controllers, on a laptop. Each file of control/ is a module of this package."""

from trundle.mirror import mirrored

Pid = mirrored("control.pid").Pid

__all__ = ["Pid"]
