"""The formats of public benchmark sets, a reader each. `formats/reading.py` lists them."""
