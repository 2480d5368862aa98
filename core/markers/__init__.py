"""One module per family of markers."""
