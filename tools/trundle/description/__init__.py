"""A robot is one TOML file."""

from trundle.description.model import Description
from trundle.description.reader import parse_description, read_description

__all__ = ["Description", "parse_description", "read_description"]
