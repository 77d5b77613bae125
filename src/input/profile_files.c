#include "input/profile_files.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/warning.h"
#include "input/deck_file.h"
#include "input/profile_text.h"
#include "input/tokens.h"

enum { MAX_PROFILE_BYTES = 1 << 24 };

typedef struct {
  const Team *team;
  Input *input;
  TableKeeper keeper;
  const char *folder;
  KeptTable *table; /* by profile */
} ProfileReader;

static const char *file_name_of(const char *path) {
  return strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}

/* A checkpoint knows a table by the name of its file, wherever that was, and by how many of that name came
 * before it. */
static const char *key_of(Input *input, const char *path) {
  int alike = 0;
  for (int p = 0; p < input->profile_count; p++)
    alike += !strcmp(file_name_of(input->profile[p].path), file_name_of(path));
  return pool_print(&input->deck.pool, "profiles/%d_%s", alike, file_name_of(path));
}

static Status read_file(const ProfileReader *reader, const char *path, KeptTable *table) {
  SCRATCH_SCOPE;
  const FileContents file = deck_load(reader->team, path, MAX_PROFILE_BYTES);
  if (file.error)
    return status_error(STATUS_REFUSED, "it cannot be read (%s): check its path", strerror(file.error));
  if (file.count > MAX_PROFILE_BYTES)
    return status_error(STATUS_REFUSED, "it is larger than the limit of %d bytes: use fewer rows",
                        MAX_PROFILE_BYTES);
  return profile_text_read(&reader->input->deck.pool, file.bytes, file.count, &table->rows, &table->columns);
}

/* Leaves a table that the checkpoint lacks without rows. */
static void recall(const ProfileReader *reader, KeptTable *table) {
  double *kept = reader->team->rank == 0 ? reader->keeper(reader->folder, table->key, &table->rows) : NULL;
  if (!kept) table->rows = 0;
  team_broadcast(reader->team, 0, &table->rows, sizeof table->rows);
  const size_t bytes = 2 * sizeof(double) * table->rows;
  if (bytes == 0) return;
  table->columns = pool_adopt(&reader->input->deck.pool, kept ? kept : memory_new(bytes, 1), free);
  team_broadcast(reader->team, 0, table->columns, bytes);
}

static Status add_profile(const ProfileReader *reader, const DeckEntry *entry, const char *path) {
  Input *input = reader->input;
  for (int p = 0; p < input->profile_count; p++)
    if (!strcmp(input->profile[p].path, path)) return STATUS_OK;
  if (input->profile_count == MAX_PROFILES)
    return deck_refuse(&input->deck, entry, "a run reads at most %d profiles: use fewer", MAX_PROFILES);
  KeptTable in_file = {.key = key_of(input, path)}, kept = in_file;
  if (reader->keeper) recall(reader, &kept);
  const Status status = read_file(reader, path, &in_file);
  if (status != STATUS_OK && !kept.columns)
    return deck_refuse(&input->deck, entry, "in the profile %s, %s", path, status_message());
  if (in_file.columns && kept.columns &&
      (kept.rows != in_file.rows ||
       memcmp(kept.columns, in_file.columns, 2 * sizeof(double) * kept.rows) != 0))
    status_warn(reader->team,
                "the profile %s has changed since the run began, which goes on with the values in its "
                "checkpoint; to use the new ones, give the file another name",
                path);
  const KeptTable table = reader->table[input->profile_count] = kept.columns ? kept : in_file;
  input->profile[input->profile_count++] = profile_create(&input->deck.pool, path, table.rows, table.columns);
  return STATUS_OK;
}

static Status read_entry(const ProfileReader *reader, DeckEntry *entry) {
  Deck *deck = &reader->input->deck;
  const char *rewritten = "", *copied = entry->value;
  for (const char *text = entry->value; *text; text += token_length(text)) {
    const FileArgument file = token_file_argument(text);
    if (file.length == 0) continue;
    const char *path = deck_locate(deck, reader->team,
                                   pool_print(&deck->pool, "%.*s", file.length, file.name), entry->deck_path);
    TRY(add_profile(reader, entry, path));
    const char quote = strchr(path, '"') ? '\'' : '"';
    rewritten = pool_print(&deck->pool, "%s%.*sprofile(%c%s%c", rewritten, (int)(text - copied), copied,
                           quote, path, quote);
    copied = file.end;
  }
  if (*rewritten) entry->value = pool_print(&deck->pool, "%s%s", rewritten, copied);
  return STATUS_OK;
}

Status profile_files_read(const Team *team, Input *input, TableKeeper keeper, const char *folder,
                          Problem *problem) {
  Deck *deck = &input->deck;
  const ProfileReader reader = {team, input, keeper, folder,
                                pool_new(&deck->pool, MAX_PROFILES * sizeof(KeptTable))};
  for (DeckEntry *entry = deck->entry; entry < deck->entry + deck->count; entry++)
    if (entry->option->kind == KIND_FORMULA && entry == deck_find(deck, entry->name))
      TRY(read_entry(&reader, entry));
  problem->table_count = input->profile_count;
  problem->table = reader.table;
  return STATUS_OK;
}

/* Of velocity, the part that all species have. */
static void find_box(const Problem *problem, Bounds box[COORDINATE_COUNT]) {
  for (int c = 0; c < COORDINATE_COUNT; c++)
    box[c] = c == AT_TIME ? (Bounds){0, problem->t_end} : (Bounds){-INFINITY, INFINITY};
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++) {
    Axis axes[MAX_AXES];
    for (int a = problem_axes(problem, s, axes) - 1; a >= 0; a--) {
      Bounds *range = &box[axes[a].coordinate];
      *range = (Bounds){fmax(range->lower, axes[a].lower), fmin(range->upper, axes[a].upper)};
    }
  }
}

void profile_files_warn(const Team *team, const Input *input, const Problem *problem) {
  Bounds box[COORDINATE_COUNT];
  find_box(problem, box);
  for (const ProfileUser *user = input->profile_users; user; user = user->next) {
    Bounds asked = {0};
    const Spline *profile = formula_overreaches(&user->function, box, &asked);
    if (profile)
      status_warn(team,
                  "%s asks for values from %g to %g, but the profile %s reaches only from %g to %g, and "
                  "keeps its last value beyond that: check its units, or add rows",
                  user->function.origin, asked.lower, asked.upper, profile->path, profile->x[0],
                  profile->x[profile->rows - 1]);
  }
}
