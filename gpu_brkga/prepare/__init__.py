"""Turns an instance into the integer problem that every back end searches."""
