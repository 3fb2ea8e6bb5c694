"""One module for each group of requests: each turns LSP types into plain data, and the result back."""
