"""Keeping what may be about a person out of all that readers can see."""
