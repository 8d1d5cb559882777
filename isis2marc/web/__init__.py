"""The local page. It only calls the pipeline: no conversion logic belongs here."""
