"""Tables in, results out, and the public benchmark sets."""
