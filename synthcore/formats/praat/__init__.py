"""Praat's files. Praat itself reads them, in a child process; we write them."""
