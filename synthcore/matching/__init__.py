"""From a recording to a sketch that sounds like it."""
