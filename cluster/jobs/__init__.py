"""Submitting a solve through Ray's Jobs API."""
