"""The lanes on the time axis, and what the mouse does in them."""
