"""A source with its profile: what only the whole of it tells, and the first steps of each of its records."""
