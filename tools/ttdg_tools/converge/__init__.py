"""`ttdg-tools converge`: a deck's error, and the cheapest settings that reach a goal."""
