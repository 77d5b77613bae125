"""Plots and studies of ttdg runs; see docs/plots.md.

`runs` and `snapshots` read a run's files. Each subpackage does one job with them, and `cli` joins their commands.
"""
