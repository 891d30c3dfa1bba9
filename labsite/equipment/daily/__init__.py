"""What is recorded on each day of measurement, and what was left unrecorded."""
