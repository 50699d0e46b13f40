"""Ways to change delivery routes, and the inner loops that drive them."""
