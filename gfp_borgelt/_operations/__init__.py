"""Searching a source, and applying itemsets or rules to one. None asks which kind it is."""
