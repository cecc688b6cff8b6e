"""What a window holds and shows, without any widget."""
