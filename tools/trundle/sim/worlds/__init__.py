"""Rooms, mazes and floor plans, and the questions that sensors ask of them."""
