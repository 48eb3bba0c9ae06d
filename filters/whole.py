"""Says why a filter takes no floats. It is called by `assert`, which a chip's image leaves out."""


def whole(who: str, first: int, second: int = 0, third: int = 0, fourth: int = 0) -> bool:
    """Raises TypeError for any but whole numbers, which the arithmetic would round in silence."""
    try:
        _ = first | second | third | fourth
        return True
    except TypeError:
        pass
    raise TypeError(
        who + " takes whole numbers, as a float costs the chip heap; "
        "count in a finer unit, as round(volts * 1000) does"
    )
