"""Instances, plans and the rules that join them, in float64."""
