"""Scripts that build a release."""
