/* Reading the command line, and the decks that it names. */
#pragma once

#include "base/team.h"
#include "input/deck.h"

/* Both add to the deck, and only the first process reads files. Collective. */
Status deck_read_arguments(Deck *deck, const Team *team, int count, const char *const *arguments);
Status deck_read_bytes(Deck *deck, const Team *team, const char *path, const char *bytes, size_t count);
