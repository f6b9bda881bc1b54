"""The methods, the problems, and the calls that put one to the other."""
