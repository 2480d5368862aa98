"""Signals saved as tables: delimited text, LabChart and PhysioNet exports, and spreadsheets."""
