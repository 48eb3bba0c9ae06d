"""A robot is one TOML file."""

from trundle.description.model import Description
from trundle.description.reader import read_description

__all__ = ["Description", "read_description"]
