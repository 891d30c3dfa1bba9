"""Instruments' own binary files."""
