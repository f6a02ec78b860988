"""Optimal plans for small instances."""
