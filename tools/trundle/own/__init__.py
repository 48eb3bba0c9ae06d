"""A user's own missions: reading one, checking it, and finding it by name."""
