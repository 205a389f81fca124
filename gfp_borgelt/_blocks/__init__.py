"""Rows in memory, in any of the forms that users have, as blocks that the library takes."""
