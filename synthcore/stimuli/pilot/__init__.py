"""Listeners' answers, and the curves that are fitted to them."""
