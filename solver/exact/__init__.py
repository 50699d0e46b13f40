"""Exact solving of small instances on HiGHS."""
