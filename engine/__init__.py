"""Terms to answers."""
