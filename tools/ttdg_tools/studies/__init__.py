"""Starts the solver, for one run or for a study of many."""
