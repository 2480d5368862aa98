"""Looking things up in an analysis."""


def rows(table, lead="PC1", recording="study"):
    return table[(table["lead"] == lead) & (table["recording"] == recording)].reset_index(drop=True)


def summary_of(analysis, marker="d_w_ms", lead="PC1"):
    return analysis.summary.set_index(["lead", "marker"]).loc[lead, marker]


def codes(analysis):
    return {note.code for note in analysis.notes}
