"""Routine control: logs of batches that nobody signs."""
