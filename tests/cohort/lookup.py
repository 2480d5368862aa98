from types import SimpleNamespace

import pandas as pd


def row(table, **where):
    """The one row with these values."""
    (found,) = table[(table[list(where)] == pd.Series(where)).all(axis=1)].to_dict("records")
    return SimpleNamespace(**found)
