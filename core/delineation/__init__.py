"""Beats, their classes and their wave limits."""
