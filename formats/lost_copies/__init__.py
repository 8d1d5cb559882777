"""Copies that are not where the profile expects them: finding them in a sample, and amending the profile."""
