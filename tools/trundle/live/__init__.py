"""The page that shows a robot and its map, live or from a log."""
