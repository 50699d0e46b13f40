"""An instance as kernels read it."""
