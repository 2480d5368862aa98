"""A table that a callback made, as the data of a dcc.Download."""

from typing import Any

import pandas as pd
from dash import dcc


def csv_download(table: pd.DataFrame, filename: str, *, simulated: bool) -> dict[str, Any]:
    from ecg_dashboard.exports.tables import labelled, write_csv

    return dcc.send_bytes(lambda file: write_csv(labelled(table, simulated), file), filename, type="text/csv")
