"""The checker of format 3: the pages against the attached document, and that against the snapshot.

It imports nothing that composes or prints, so wording and layout change with no new format.
"""
