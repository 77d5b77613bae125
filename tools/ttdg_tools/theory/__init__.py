"""What theory says of the shipped decks, and the command that compares them with it."""
