"""Members and loans: telling what their fields hold, and making the files that Koha reads."""
