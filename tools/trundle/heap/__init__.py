"""Predicts how much of a chip's heap an image needs."""
