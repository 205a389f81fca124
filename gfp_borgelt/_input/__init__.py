"""Files of every format and lazy frames, opened as text for the library or as frames."""
