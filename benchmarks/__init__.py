"""Speed checks, as ratios within one run: `python -m benchmarks`."""
