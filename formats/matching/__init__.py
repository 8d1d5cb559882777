"""Whether two records describe one edition."""
