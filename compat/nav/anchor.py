"""The released names of nav/estimate/cloned_pose.py."""

from nav.estimate.cloned_pose import ClonedPose

Anchor = ClonedPose
