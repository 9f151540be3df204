"""Built-in networks and map outlines. `SOURCES.md` says where each comes from."""
