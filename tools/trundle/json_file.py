"""Reads a JSON file of ours, so that no key in it is dropped."""

import difflib
import json
from collections.abc import Collection, Iterable
from typing import Any

from trundle.errors import BadInput

_REMARKS = ("name", "title", "comment", "comments", "description", "note", "notes", "$schema")


def parse_json(text: str) -> Any:
    """Keys come in lower case, without the spaces round them."""
    try:
        return json.loads(text, object_pairs_hook=_once_each)
    except json.JSONDecodeError as error:
        raise BadInput(f"line {error.lineno} is not JSON ({error.msg}); mend it there") from None
    except (RecursionError, ValueError):
        raise BadInput("it has an endless number or list; give a file of the right kind") from None


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, value in pairs:
        name = key.strip().lower()
        if name in values and values[name] != value:
            raise BadInput(f"{key[:40]!r} is there twice, with different values; keep one")
        values[name] = value
    return values


def check_keys(content: dict[str, Any], known: Collection[str]) -> None:
    """A remark in words, such as "name" or "comment", may stand beside the known ones."""
    for key, value in content.items():
        is_remark = (key in _REMARKS or key.startswith(("_", "#", "//"))) and isinstance(value, str)
        if key not in known and not is_remark:
            guess = misspelt(key, known)
            remedy = f"did you mean {guess!r}?" if guess else f"the keys are {', '.join(known)}"
            raise BadInput(f"the key {key[:40]!r} is unknown; {remedy}")


def misspelt(key: str, known: Iterable[str]) -> str | None:
    """The known key that it is nearly."""
    return next(iter(difflib.get_close_matches(key[:40], known, 1, 0.75)), None)
