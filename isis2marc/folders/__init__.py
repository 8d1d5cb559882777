"""A folder of libraries: finding its catalogues, and converting them all."""
