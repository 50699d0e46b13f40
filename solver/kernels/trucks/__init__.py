"""The first echelon: truck tours, and the goods that they bring."""
