"""What a route costs, and whether it can be driven."""
