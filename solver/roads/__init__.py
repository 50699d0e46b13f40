"""Distances and travel times on real roads."""
