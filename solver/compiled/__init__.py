"""What every compiled search stands on: kernels, their records and their cache."""
