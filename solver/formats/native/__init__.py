"""Our own JSON files, for instances and plans."""
