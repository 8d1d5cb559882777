"""Bibliography: what the fields of a catalogue mean, and how MARC is built, converted and written."""
