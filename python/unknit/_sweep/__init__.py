"""Comparisons and sweeps: many runs, here or on workers, with a file to resume from."""
