"""For logic that yields once a tick."""


def finish(steps):
    """Runs a generator to its end, and gives what it returns."""
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value
