"""The formats of files: each gives text for the library's reader, or frames."""
