"""Holding the output against the source. It sees every record, and knows no profile."""
