"""Statistics over many analyses. `measures` reduces one patient; `study` builds every table from those."""
