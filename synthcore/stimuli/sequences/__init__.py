"""Sequences of a set's sounds, each as one long file."""
