"""The Python side of the kernels: their tables, their memory, and plans to and from them."""
