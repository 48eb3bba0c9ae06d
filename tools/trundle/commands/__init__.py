"""One module for each `trundle` command."""
