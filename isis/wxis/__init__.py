"""IsisScript, as WXIS runs it for batch jobs, on the same engine as mx."""
