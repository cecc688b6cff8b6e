"""Sketches, their tracks and the edits on them. Knows nothing of files, engines or windows."""
