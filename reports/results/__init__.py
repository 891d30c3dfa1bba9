"""Results as HTML. The same tables and charts serve pages and protocols."""

from reports.results.screen import render_lots, render_sample, render_series

__all__ = ["render_lots", "render_sample", "render_series"]
