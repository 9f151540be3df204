"""The exact solvers. `docs/solver.md` describes them; `run.py` is the way in."""
