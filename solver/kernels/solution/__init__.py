"""The solution under work, and compact copies of it."""
