"""The routing searches, one method a module."""
