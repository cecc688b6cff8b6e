"""What runs beside the window: rendering, playback and autosave."""
