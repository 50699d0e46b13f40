"""Generated examples and tables of reference costs."""
