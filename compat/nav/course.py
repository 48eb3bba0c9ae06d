"""The first release's name for `GlobalPath`."""

from nav.plan.global_path import GlobalPath

Course = GlobalPath
