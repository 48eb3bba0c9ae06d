"""What is kept of a run: its log, its map and its picture, and running its logic again."""
