#include "input/deck_file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/memory.h"
#include "input/deck_line.h"

static bool names_deck(const DeckEntry *entry) {
  return !strcmp(entry->option->name, "options_file");
}

/* Reads one byte beyond the limit, so that a larger file shows. */
static FileContents read_bytes(const char *path, size_t limit, char *bytes) {
  FILE *file = fopen(path, "rb");
  if (!file) return (FileContents){.error = errno};
  FileContents contents = {.count = fread(bytes, 1, limit + 1, file)};
  if (ferror(file)) contents.error = errno;
  fclose(file);
  return contents;
}

FileContents deck_load(const Team *team, const char *path, size_t limit) {
  char *bytes = SCRATCH(char, limit + 1);
  FileContents contents = team->rank == 0 ? read_bytes(path, limit, bytes) : (FileContents){0};
  team_broadcast(team, 0, &contents, sizeof contents);
  contents.bytes = bytes;
  if (!contents.error) team_broadcast(team, 0, bytes, contents.count);
  return contents;
}

const char *deck_locate(Deck *deck, const Team *team, const char *path, const char *parent) {
  const char *slash = strrchr(parent, '/');
  if (!slash || path[0] == '/') return path;
  const char *beside = pool_print(&deck->pool, "%.*s/%s", (int)(slash - parent), parent, path);
  bool exists = team->rank == 0 && access(beside, F_OK) == 0;
  team_broadcast(team, 0, &exists, sizeof exists);
  return exists ? beside : path;
}

static Status read_file(Deck *deck, const Team *team, const DeckEntry *entry, const char *parent) {
  if (++deck->files > MAX_DECKS)
    return deck_refuse(deck, entry, "a run reads at most %d decks: see that none names itself", MAX_DECKS);
  SCRATCH_SCOPE;
  const char *path = deck_locate(deck, team, entry->value, parent);
  const FileContents loaded = deck_load(team, path, MAX_DECK_BYTES);
  if (loaded.error)
    return deck_refuse(deck, entry, "cannot read the deck (%s): check its path", strerror(loaded.error));
  if (loaded.count > MAX_DECK_BYTES)
    return deck_refuse(deck, entry, "the file is larger than the limit of %d bytes: name a deck of options",
                       MAX_DECK_BYTES);
  return deck_read_bytes(deck, team, path, loaded.bytes, loaded.count);
}

/* Reads the decks that the entries from `first` on name, and ranks those entries above all of theirs. */
static Status read_named_decks(Deck *deck, const Team *team, int first, const char *parent) {
  int end = deck->count;
  for (int i = first; i < end; i++)
    if (names_deck(&deck->entry[i])) TRY(read_file(deck, team, &deck->entry[i], parent));
  deck->sources++;
  for (int i = first; i < end; i++) {
    deck->entry[i].source = deck->sources;
    deck->entry[i].deck_path = parent;
  }
  return STATUS_OK;
}

static Status refuse_repeats(Deck *deck, int first) {
  for (int i = first; i < deck->count; i++)
    for (int j = first; j < i; j++) {
      const DeckEntry *entry = &deck->entry[i], *earlier = &deck->entry[j];
      if (names_deck(entry) || strcasecmp(entry->name, earlier->name) != 0) continue;
      return deck_refuse(deck, entry, "given twice in one deck, first as %s: keep one of them%s",
                         deck_describe(deck, earlier),
                         strcmp(entry->name, earlier->name) ? " (letter case does not count)" : "");
    }
  return STATUS_OK;
}

Status deck_read_bytes(Deck *deck, const Team *team, const char *path, const char *bytes, size_t count) {
  char *line = spelling_decode(&deck->pool, bytes, count);
  if (!line) return status_error(STATUS_REFUSED, "the deck %s is not plain text: save it as UTF-8", path);
  int first = deck->count;
  for (int number = 1; *line; number++) {
    char *end = line + strcspn(line, "\r\n");
    char *next = end + (*end != 0) + !strncmp(end, "\r\n", 2);
    *end = 0;
    TRY(deck_line_read(deck, line, path, number));
    line = next;
  }
  TRY(refuse_repeats(deck, first));
  return read_named_decks(deck, team, first, path);
}

Status deck_read_arguments(Deck *deck, const Team *team, int count, const char *const *arguments) {
  int first = deck->count;
  TRY(deck_line_read_arguments(deck, count, arguments));
  return read_named_decks(deck, team, first, "");
}
