"""Measures one robot's errors, and turns them into settings."""
