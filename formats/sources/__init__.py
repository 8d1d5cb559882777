"""Each kind of input as a series of source records, and nothing more."""
