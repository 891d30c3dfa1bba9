"""The records of a period, as journals: on screen, as xlsx and for print."""
