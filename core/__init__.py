"""The engine: arrays in, arrays and tables out."""
