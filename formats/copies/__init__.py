"""Telling which copies a source record speaks of, and making an item of each."""
