"""The files that a database is exported to: ISO 2709 as ISIS writes it, and the ``.id`` dump."""
