"""Joining the catalogues of several libraries, with each other and with what a Koha has already."""
