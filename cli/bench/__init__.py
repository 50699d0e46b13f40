"""The benchmark command: instances × methods × seeds, against tables of reference costs."""
