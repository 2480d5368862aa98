"""Leads, filters, baseline and lead combinations."""
