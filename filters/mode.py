"""The mode: for readings that repeat, except when they are plainly wrong."""


def mode(samples: "list[int]") -> int:
    """The commonest sample; of several that are as common, the least. It allocates nothing."""
    best, most = samples[0], 0
    for sample in samples:
        count = samples.count(sample)
        if count > most or count == most and sample < best:
            best, most = sample, count
    return best
