"""Mazes: where they come from, their doors, and how an escape is judged."""
