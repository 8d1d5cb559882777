"""MARC files: ISO 2709, MarcEdit text, MARCXML and MARC-in-JSON."""
