"""Reporting protocols to ФГИС Росаккредитации, the accreditation body's register."""
