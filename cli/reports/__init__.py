"""Pages, pictures and schedules made from a checked plan."""
