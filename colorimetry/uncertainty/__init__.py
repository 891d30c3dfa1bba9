"""The uncertainty of each result, from its instrument's budget. See docs/uncertainty.md."""
