"""Something that the user must be told, with its cause and its remedy."""


class Problem(Exception):
    """Raised by a command, it becomes an `error` line. Given to a run, it becomes a `fault`."""

    def __init__(self, name: str, why: str, remedy: str = "") -> None:
        super().__init__(why)
        self.name, self.why, self.remedy = name, why, remedy

    def pairs(self) -> str:
        text = f"name={self.name} why={quoted(self.why)}"
        return f"{text} remedy={quoted(self.remedy)}" if self.remedy else text


def quoted(text: str) -> str:
    """As one value of a line, whatever the text holds."""
    for unsafe, safe in (('"', "'"), ("\\", "/"), ("\n", " "), ("\r", " ")):
        text = text.replace(unsafe, safe)
    return '"' + text[:240] + '"'
