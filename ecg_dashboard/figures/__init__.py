"""Pure functions from results to plotly figures, shared by pages and reports."""
