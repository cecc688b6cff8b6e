"""The window in which a stimulus set is designed, heard and exported."""
