"""Plots and studies of ttdg runs; see docs/plots.md."""
