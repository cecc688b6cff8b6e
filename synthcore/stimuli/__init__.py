"""Sketches in bulk: designs, and the folder of a finished stimulus set."""
