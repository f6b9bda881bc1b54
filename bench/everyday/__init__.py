"""Every public call and command as a timed job, by each kind of input and output."""
