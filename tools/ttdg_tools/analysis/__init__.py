"""Numbers that are derived from a run's output, such as rates. Nothing here draws or starts a run."""
