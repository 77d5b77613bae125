"""Strong and weak scaling: the study, what its runs measured, a model of more processes, and the report."""
