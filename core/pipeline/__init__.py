"""The stages of an analysis, which core.analysis strings together."""
