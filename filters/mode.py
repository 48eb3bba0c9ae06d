"""The mode: for a robot at rest, whose readings repeat except when they are plainly wrong."""


def mode(samples: "list[int]") -> int:
    """The commonest sample; of several that are as common, the least."""
    return max(sorted(samples), key=samples.count)
