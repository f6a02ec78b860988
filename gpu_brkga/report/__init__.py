"""A plan as a timetable, a figure, a page or a map file."""
