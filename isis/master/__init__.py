"""The master file (MST) and its cross-reference file (XRF)."""
