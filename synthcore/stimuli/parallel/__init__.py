"""Sharing the work of an export between processes, with results that do not depend on their number."""
