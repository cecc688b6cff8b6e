"""From a sound to measurements and pictures of it."""
