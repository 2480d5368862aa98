"""The dashboard's screens: layout and thin callbacks."""
