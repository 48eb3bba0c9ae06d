"""The robot words its remedies for a serial terminal. This rewords them for a shell or a script."""

import enum
import re


class Place(enum.Enum):
    """Where the user is."""

    SHELL = 0
    SCRIPT = 1


# What the robot says, and then the same for each place.
_PHRASES = {
    "type stop, or help": ("it is being stopped, so try again", "call stop() or wait() first"),
    "type start or scan": ("make one with trundle run", "call start() or scan()"),
    "type start": ("run trundle run", "call start()"),
    "type status": ("trundle run shows its state", "status() gives its state"),
    "type get": ("trundle settings export lists them", "settings() lists them"),
    "type help settings": ("trundle settings export lists them", "settings() lists them"),
    "type help": ("trundle board lists what this robot can do", "link.ask_all('help') lists them"),
    "type zones": ("trundle zones lists them", "zones() lists them"),
    "type remember": ("run trundle home remember", "call remember()"),
    "type forget": ("run trundle home forget", "call forget()"),
    "type recall": ("run trundle home recall", "call recall()"),
    "type resume": ("run trundle home resume", "call resume()"),
    "on a laptop, run trundle map": ("run trundle map FILE", "call send_map(file)"),
}
_PHRASE = re.compile(
    r"\b(?:" + "|".join(map(re.escape, sorted(_PHRASES, key=len, reverse=True))) + r")(?=$|[,;])"
)
_TYPED = re.compile(r"\btype ([a-z][a-zA-Z0-9_= ]*)")


def reworded(text: str, place: Place) -> str:
    text = _PHRASE.sub(lambda found: _PHRASES[found[0]][place.value], text)
    other = r"type \1 in a serial terminal" if place is Place.SHELL else r"call link.ask('\1')"
    cause, semicolon, remedy = text.partition(";")
    return cause + semicolon + _TYPED.sub(other, remedy)
