"""The model, its file formats, the checker and the searches."""
