"""Cohorts: getting a study's patients in, running them, and handing the results over."""
