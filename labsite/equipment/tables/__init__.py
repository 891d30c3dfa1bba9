"""The tables on the pages of equipment."""
