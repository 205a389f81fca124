"""Whatever the user passed, opened once, as blocks of rows."""
