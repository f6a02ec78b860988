"""File formats: one reader or writer per file."""
