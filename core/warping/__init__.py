"""Time warping in the square-root slope framework (SRSF)."""
