"""The search algorithms, a folder each, and the parts that they share. `presets` picks one."""
