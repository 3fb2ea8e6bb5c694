"""Work on whole trees, as CI does it: all cores, a cache, a baseline, tests."""
