"""MARC 21 authority records, and putting their preferred forms in a catalogue."""
