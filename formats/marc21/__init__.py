"""The one builder of MARC 21, which turns a neutral description into a record."""
