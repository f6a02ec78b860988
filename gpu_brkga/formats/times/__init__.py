"""Travel times from a file: a square matrix, a table of legs, or a routing service's answer."""
