"""The Table-1 text format: a row a breakpoint, a column a track."""
