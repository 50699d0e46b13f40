"""The papers' methods, built from the shared operators."""
