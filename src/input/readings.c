#include "input/readings.h"

#include <string.h>
#include <strings.h>

#include "input/spelling.h"

static ReadingKind kind_named(const char *text) {
  for (ReadingKind kind = 0; kind < READING_KINDS; kind++) {
    const size_t length = strlen(reading_name(kind));
    if (!strncasecmp(text, reading_name(kind), length) &&
        (spelling_name_length(text) == length || text[length] == '_'))
      return kind;
  }
  return READING_KINDS;
}

bool reading_is_named(const char *text) {
  return kind_named(text) != READING_KINDS;
}

Status reading_of_name(const Readable *readable, const char *name, Reading *reading) {
  const ReadingKind kind = kind_named(name);
  const char *stem = reading_name(kind), *suffix = name + strlen(stem);
  if (!(readable->kinds & 1U << kind))
    return status_error(
        STATUS_REFUSED,
        "unknown name %s here: only %s can read the plasma's %s; for a constant, define -let_%s", name,
        kind == READ_OUTFLOW ? "-source and -f_incoming" : "a rate of collisions", stem, name);
  *reading = (Reading){kind, *suffix ? -1 : readable->own, 1};
  for (int s = 0; *suffix && suffix[1] && s < readable->species_count; s++)
    if (!strcasecmp(suffix + 1, readable->species[s])) reading->species = s;
  if (reading->species >= 0) return STATUS_OK;
  const char *first = readable->species[0];
  return status_error(STATUS_REFUSED, "%s %s: write a name such as %s%s%s", name,
                      *suffix ? "names no species of -species" : "could be that of either species", stem,
                      *first ? "_" : "", first);
}

/* ---- Pieces
 *
 * The piece of a reading is the function's slope in it. With this value for the reading, the term without any
 * is far below the last digit, whatever the units. */
static const double HUGE_READING = 0x1p200;

typedef struct {
  Function whole;
  int reading; /* negative for the term without one */
} LinearPiece;

typedef struct {
  double value[MAX_PIECES];
} SavedReadings;

/* Sets all readings to zero, but the `chosen` one. */
static SavedReadings isolate(const Function *whole, int chosen) {
  SavedReadings saved = {0};
  for (int r = 0; r < whole->readings; r++) {
    saved.value[r] = whole->reading[r].value;
    whole->reading[r].value = r == chosen ? HUGE_READING : 0;
  }
  return saved;
}

static void restore(const Function *whole, SavedReadings saved) {
  for (int r = 0; r < whole->readings; r++) whole->reading[r].value = saved.value[r];
}

static double evaluate_piece(void *context, const double at[COORDINATE_COUNT]) {
  const LinearPiece *piece = context;
  const Function *whole = &piece->whole;
  const SavedReadings saved = isolate(whole, -1);
  double value = whole->evaluate(whole->context, at);
  if (piece->reading >= 0) {
    isolate(whole, piece->reading);
    value = (whole->evaluate(whole->context, at) - value) / HUGE_READING;
  }
  restore(whole, saved);
  return value;
}

static Bounds bound_piece(void *context, int part, const Bounds box[COORDINATE_COUNT]) {
  const LinearPiece *piece = context;
  const SavedReadings saved = isolate(&piece->whole, piece->reading);
  const Bounds values = piece->whole.bound(piece->whole.context, part, box);
  restore(&piece->whole, saved);
  return piece->reading < 0 ? values : (Bounds){values.lower / HUGE_READING, values.upper / HUGE_READING};
}

void readings_split(Pool *pool, bool has_free_term, Function *function) {
  const int count = function->readings + has_free_term;
  if (count > MAX_PIECES) return;
  Function *pieces = pool_new(pool, count * sizeof *pieces);
  LinearPiece *context = pool_new(pool, count * sizeof *context);
  for (int k = 0; k < count; k++) {
    const int reading = k - has_free_term;
    context[k] = (LinearPiece){*function, reading};
    pieces[k] = (Function){evaluate_piece,
                           &context[k],
                           function->arguments,
                           function->origin,
                           function->parts,
                           bound_piece,
                           .weight = reading < 0 ? NULL : &function->reading[reading]};
  }
  function->pieces = count;
  function->piece = pieces;
}
