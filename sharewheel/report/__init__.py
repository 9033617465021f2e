"""The report: one HTML page, and its figures as PNG and PDF."""
