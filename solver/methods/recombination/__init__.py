"""Set partitioning over the routes of good solutions."""
