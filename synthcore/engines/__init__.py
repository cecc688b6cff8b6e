"""From a sketch to its sound."""
