"""The robust preset: marks are set on average beats, with the other leads, then fitted to each beat."""
