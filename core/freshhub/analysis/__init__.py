"""From an answer to a decision. Each analysis asks a `Solver` for optima, and yields as it fills in."""
