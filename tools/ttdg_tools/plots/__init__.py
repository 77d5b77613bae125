"""Pictures of histories and snapshots, and the commands that draw them."""
