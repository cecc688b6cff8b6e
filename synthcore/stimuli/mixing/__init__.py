"""Putting a stimulus together with other sounds."""
