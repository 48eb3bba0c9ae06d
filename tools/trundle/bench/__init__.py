"""The headline figures, each with its method and its target."""
