/* Reading the command line, and the decks that it names. */
#pragma once

#include "base/team.h"
#include "input/deck.h"

/* Both add to the deck, and only the first process reads files. Collective. */
Status deck_read_arguments(Deck *deck, const Team *team, int count, const char *const *arguments);
Status deck_read_bytes(Deck *deck, const Team *team, const char *path, const char *bytes, size_t count);

/* A file that the deck `parent` names is looked for beside it first, then in the working folder as PETSc
 * does. Collective. */
const char *deck_locate(Deck *deck, const Team *team, const char *path, const char *parent);

typedef struct {
  int error;         /* an errno */
  size_t count;      /* above the limit, if the file is larger */
  const char *bytes; /* in scratch */
} FileContents;

/* Collective. */
FileContents deck_load(const Team *team, const char *path, size_t limit);
