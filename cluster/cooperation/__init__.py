"""Workers, the coordinator and their rules. Nothing here knows Ray."""
