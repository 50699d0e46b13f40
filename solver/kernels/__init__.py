"""The compiled operators that the routing searches share."""
