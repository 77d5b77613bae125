/* The options of a command line and of the decks that it names, as text, each with where it stands. */
#pragma once

#include "input/option.h"

enum { MAX_DECK_BYTES = 1 << 20, MAX_VALUE_BYTES = 4000, MAX_ENTRIES = 400, MAX_DECKS = 16 };

typedef struct {
  const Option *option;
  const char *name;      /* as typed, without its dash */
  const char *value;     /* with plain characters for look-alikes, unless it is a path; may be empty */
  const char *place;     /* "landau.opts, line 8" or "command line" */
  const char *deck_path; /* of the deck that it stands in; empty on the command line */
  int words;             /* that the value was typed as; one in quotes counts once */
  int source;            /* entries of one file share it; a higher one overrides a lower one */
} DeckEntry;

typedef struct {
  Pool pool;
  int count;
  DeckEntry entry[MAX_ENTRIES]; /* overridden ones too */
  int files;                    /* read so far */
  int sources;                  /* ranked so far */
} Deck;

/* The entry of that name which overrides all others; NULL if there is none. */
const DeckEntry *deck_find(const Deck *deck, const char *name);

/* "-cells 32,64 (landau.opts, line 3)" */
const char *deck_describe(Deck *deck, const DeckEntry *entry);

/* Refuses the entry: the message is its description, then the fault and its cure. */
Status deck_refuse(Deck *deck, const DeckEntry *entry, const char *format, ...) PRINTF_LIKE(3);
