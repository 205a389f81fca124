"""The parts of `gfp_borgelt.mlxtend`."""
