"""What the last line of a run of `cover` says of the floor that it left, and of its touches."""

from collections.abc import Mapping
from typing import Any

from trundle.link.message import Message

_CM2_A_M2 = 10_000


def outcome(ending: Message) -> dict[str, Any]:
    """`unreached` is in square metres. A figure that the robot did not give is None."""
    cm2, touches = ending.numbers("unreached_cm2"), ending.numbers("touches")
    return {
        "unreached": cm2[0] / _CM2_A_M2 if cm2 else None,
        "touches": touches[0] if touches else None,
        "map_full": ending.pairs.get("map") == "full",
    }


def outcome_in_words(summary: Mapping[str, Any]) -> list[str]:
    """A summary may lack any of the keys."""
    words = []
    if (unreached := summary.get("unreached")) is not None:
        words.append(f"{unreached:.2f} m2 seen and not reached")
    if (touches := summary.get("touches")) is not None:
        words.append(f"{touches} {'touch' if touches == 1 else 'touches'} felt")
    return words + ["its map filled"] * bool(summary.get("map_full"))
