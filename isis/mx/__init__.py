"""MX and MXCP: their command lines, on the shared engine."""
