"""The second checker: a certificate becomes a theorem about real numbers, which Coq proves."""
