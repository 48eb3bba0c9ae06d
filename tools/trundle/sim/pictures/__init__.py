"""Draws a run of each mission."""
