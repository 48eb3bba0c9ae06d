"""The one reader of tables of numbers, as people, programs and spreadsheets save them."""

from trundle.table.model import Column, Table, listed
from trundle.table.options import table_options
from trundle.table.reader import parse_table, read_table

__all__ = ["Column", "Table", "listed", "parse_table", "read_table", "table_options"]
