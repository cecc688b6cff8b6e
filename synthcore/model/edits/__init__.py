"""Edits: pure functions from a sketch to a sketch. One that cannot be done raises `SynthError`."""
