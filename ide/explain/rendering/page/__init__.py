"""The HTML page: its frame, its style and its scripts, which `html` puts into one file."""
