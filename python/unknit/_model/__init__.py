"""`Graph` and `Result`, as fronts for the core, the files and the pictures."""
