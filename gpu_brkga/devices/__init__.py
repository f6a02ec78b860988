"""Where a search runs: a GPU, CPU threads or plain NumPy. Nothing here knows any search."""
