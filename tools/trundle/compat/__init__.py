"""Modules under the names, and with the public names, that earlier releases gave them."""
