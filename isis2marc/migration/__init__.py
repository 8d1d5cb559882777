"""Running the pipeline: opening an input, workers, the ledger and the log of findings."""
