"""From uploaded files to a case. Until it is saved, everything stays in a staging folder."""
