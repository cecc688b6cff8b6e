"""Experiment files for other programs, one module a program."""
