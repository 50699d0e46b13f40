"""Random instances that are feasible by construction."""
