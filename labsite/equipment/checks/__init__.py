"""Checks of instruments: uploading and judging them, and what their results show."""
