"""Conversion among MARC 21, UNIMARC and IBERMARC, with MARC 21 as the pivot."""
