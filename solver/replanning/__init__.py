"""Planning again during the day: routes that must stay as they are, and what has changed."""
