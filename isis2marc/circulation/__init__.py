"""Converting members and loans: the runs, their verdict and their reports."""
