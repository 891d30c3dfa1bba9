"""Plain tables: spectra down columns or along rows, or coordinates alone.

Headings may be Russian or English, in any case, with Cyrillic look-alikes, in several rows or
merged cells, or over a row that numbers the columns. A second row may part repeated wavelengths or
coordinates into SCI and SCE, or mean and SD. The conditions of coordinates come from the heading,
as in "L*(D65/10)", from a column, or from a line above. Titles, keys, logs and empty rows and
columns may stand around the table. Deviations and signals are also found where they have rows or
wavelengths of their own.
"""
