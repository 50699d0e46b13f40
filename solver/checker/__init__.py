"""The independent checker: plain Python that shares no code with the kernels."""
