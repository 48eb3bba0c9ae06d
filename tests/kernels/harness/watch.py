"""Goes into the image under CPython. Logs each breach of the rules, and a sample of calls."""

import pickle

LOG = "kernels.log"
_FORMATS = {"ptr8": "B", "ptr16": "H", "ptr32": "i"}
# These extend the sign of each word of the outline's table, which the replay holds them to.
_SIGNED_SHORTS = ("nav.safety.outline.", "nav.plan.gate.")
_THINNING = 1.07  # from the number of one sampled call to that of the next
_reported = set()


def breach(name, line, what, value):
    if (name, line, what) not in _reported:
        _reported.add((name, line, what))
        _log("breach", name, f"line {line}: {what}: {value}" if line else f"{what}: {value}")
    return value


def point(name, kind, buffer):
    cells = memoryview(buffer).format
    is_signed_short = (kind, cells) == ("ptr16", "h") and name.startswith(_SIGNED_SHORTS)
    if cells != _FORMATS[kind] and not is_signed_short:
        breach(name, 0, f"{kind} is given cells of another type", cells)
    return buffer


def kernel(name, kinds):
    def wrap(function):
        calls = due = 0

        def watched(*arguments):
            nonlocal calls, due
            calls += 1
            for kind, argument in zip(kinds, arguments):
                if kind in _FORMATS:
                    point(name, kind, argument)
                elif kind == "int" and not -(2**31) <= argument < 2**31:
                    breach(name, 0, "an argument passes 32 bits", argument)
            before = None
            if calls >= due:
                arguments = [_Overheard(each) if callable(each) else each for each in arguments]
                before = _frozen(arguments)
            try:
                result = function(*arguments)
            except Exception as error:
                breach(name, 0, "raises", repr(error))
                raise
            if before is not None:
                due = calls * _THINNING
                _log("call", name, (before, result, _frozen(arguments)))
            return result

        return watched

    return wrap


class _Overheard:
    """A function that a kernel is handed, such as an ADC's. A replay repeats its answers."""

    def __init__(self, function):
        self.function, self.answers = function, []

    def __call__(self, *arguments):
        self.answers.append(self.function(*arguments))
        return self.answers[-1]


def _frozen(arguments):
    """Each as (kind, value). A buffer that is passed twice refers to its first place."""
    frozen = []
    for place, argument in enumerate(arguments):
        first = next(i for i, other in enumerate(arguments) if other is argument)
        if argument is None or isinstance(argument, int):
            frozen.append(("plain", argument))
        elif isinstance(argument, _Overheard):
            frozen.append(("answers", argument.answers))
        elif first < place:
            frozen.append(("same", first))
        elif isinstance(argument, (list, tuple)):
            frozen.append(("plain", list(argument)))
        else:
            frozen.append((memoryview(argument).format, bytes(argument)))
    return frozen


def _log(*entry):
    with open(LOG, "ab") as file:
        pickle.dump(entry, file)
