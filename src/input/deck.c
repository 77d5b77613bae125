#include "input/deck.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

const DeckEntry *deck_find(const Deck *deck, const char *name) {
  const DeckEntry *found = NULL;
  for (const DeckEntry *entry = deck->entry; entry < deck->entry + deck->count; entry++)
    if (!strcasecmp(entry->name, name) && (!found || entry->source >= found->source)) found = entry;
  return found;
}

const char *deck_describe(Deck *deck, const DeckEntry *entry) {
  const char *value =
      entry->option->kind == KIND_PATH ? entry->value : spelling_excerpt(&deck->pool, entry->value);
  const char *quote = strchr(value, ' ') ? "\"" : "";
  return pool_print(&deck->pool, "-%s%s%s%s%s (%s)", entry->name, *value ? " " : "", quote, value, quote,
                    entry->place);
}

Status deck_refuse(Deck *deck, const DeckEntry *entry, const char *format, ...) {
  char fault[2048];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(fault, sizeof fault, format, arguments);
  va_end(arguments);
  return status_error(STATUS_REFUSED, "%s: %s", deck_describe(deck, entry), fault);
}
