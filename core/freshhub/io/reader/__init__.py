"""Files in, a network out. `network.py` is the way in; `docs/data-format.md` gives the rules."""
