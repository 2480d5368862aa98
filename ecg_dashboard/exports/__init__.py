"""Results as files to hand over: tables, WFDB annotations and their provenance."""
