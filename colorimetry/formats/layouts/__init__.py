"""Layouts that a person shows: what they may say, reading by one, and the grid to point at."""
