"""What `trundle board` shows of a description."""
