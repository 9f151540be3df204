"""Solving in other processes: a pool of workers, a cache of results, and work that can be cancelled."""
