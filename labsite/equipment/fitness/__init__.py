"""Whether an instrument is fit for use: on given days of measurement, and today."""

from labsite.equipment.fitness.measurements import (
    Obstacle,
    blockers,
    describe,
    named_days,
    obstacles,
    shortfalls_for,
    unverified_spans,
)
from labsite.equipment.fitness.standing import Attention, attention

__all__ = [
    "Attention",
    "Obstacle",
    "attention",
    "blockers",
    "describe",
    "named_days",
    "obstacles",
    "shortfalls_for",
    "unverified_spans",
]
