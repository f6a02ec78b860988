"""A planner's files: stop lists and travel times."""
