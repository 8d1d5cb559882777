"""The neutral description of a work, and how a profile makes one of a record."""
