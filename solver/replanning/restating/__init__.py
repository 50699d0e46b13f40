"""The instance that a search works on in place of the user's, and plans from one to the other.

A search keeps every window, begins each route at a base, may leave any vehicle unused, and does not
tell the vehicles of one kind apart. `begun_day.py` states a day that has begun in those terms, and
`usual_kinds.py` the wish to keep orders with their vehicles.
"""
