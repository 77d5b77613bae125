/* From one line of a deck, or from the command line, to entries. They have no source yet. */
#pragma once

#include "input/deck.h"

Status deck_line_read(Deck *deck, const char *line, const char *path, int number);
Status deck_line_read_arguments(Deck *deck, int count, const char *const *arguments);
