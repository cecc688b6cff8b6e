"""Sketches from phonetics: typed phones, and models of formant transitions."""
