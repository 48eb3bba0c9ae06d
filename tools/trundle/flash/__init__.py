"""Puts an image on a real board, through mpremote."""
