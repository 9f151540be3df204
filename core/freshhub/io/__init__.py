"""Networks in and out as tables, the named networks, and the public benchmark sets."""
