"""The first release's name for `LocalPath`."""

from nav.plan.local_path import LocalPath

Track = LocalPath
