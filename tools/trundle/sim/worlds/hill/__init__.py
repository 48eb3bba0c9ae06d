"""Rooms with a hill in them."""
