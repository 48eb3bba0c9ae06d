"""Judges a run from the ground truth."""
