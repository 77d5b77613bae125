#include "tt/probe.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"

enum {
  FEWEST_FIBRES = 4, /* along each core; each rank adds one, as the errors that are left grow more local */
  BATCH = 64         /* fibres whose values in the train are found in one product */
};

/* Fibre p runs along core[p] through entry[p]. */
typedef struct {
  int count;
  int *core;
  Entry *entry;
} Fibres;

static Fibres with_room_for(int count) {
  return (Fibres){0, SCRATCH(int, count + MAX_SUSPECTS), SCRATCH(Entry, count + MAX_SUSPECTS)};
}

static void append(Fibres *fibres, int core, Entry entry) {
  fibres->core[fibres->count] = core;
  fibres->entry[fibres->count++] = entry;
}

static Fibres every_fibre(const Train *train, int entries) {
  int along = 0;
  for (int k = 1; k < train->order; k++)
    if (mode_size(train->mode[k]) > mode_size(train->mode[along])) along = k;
  int count = entries / mode_size(train->mode[along]);
  Fibres fibres = with_room_for(count);
  for (int p = 0; p < count; p++) {
    Entry entry = {0};
    for (int k = 0, rest = p; k < train->order; k++) {
      int size = k == along ? 1 : mode_size(train->mode[k]);
      entry.index[k] = rest % size;
      rest /= size;
    }
    append(&fibres, along, entry);
  }
  return fibres;
}

/* Fibres through a Kronecker sequence, which covers the other modes far more evenly than random points. */
static void spread(const Train *train, int along, int count, uint64_t key, Fibres *fibres) {
  static const double steps[CROSS_MAX_CORES - 1] = {0.6180339887498949, 0.4142135623730951,
                                                    0.3027756377319946};
  for (int p = 0; p < count; p++) {
    Entry entry = {0};
    for (int other = 0; other < min_int(train->order, CROSS_MAX_CORES) - 1; other++) {
      int k = other + (other >= along);
      double place = random_uniform(key, k) + p * steps[other];
      entry.index[k] = (int)((place - floor(place)) * mode_size(train->mode[k]));
    }
    append(fibres, along, entry);
  }
}

static Fibres choose_fibres(const Train *train, double entries, uint64_t key) {
  double all = 1;
  int count[CROSS_MAX_CORES], total = 0;
  for (int k = 0; k < train->order; k++) {
    int size = mode_size(train->mode[k]),
        fewest = FEWEST_FIBRES + max_int(train->core[k].left, train->core[k].right);
    total += count[k] = max_int(fewest, (int)(entries / train->order / max_int(size, 32)));
    all *= size;
  }
  if (all <= entries) return every_fibre(train, (int)all);
  Fibres fibres = with_room_for(total);
  for (int k = 0; k < train->order; k++) spread(train, k, count[k], random_key(key, k), &fibres);
  return fibres;
}

/* Carries a vector for each fibre through core k, at the fibre's index, from the left or from the right. */
static Matrix carry_through(const Train *train, int k, bool from_left, Matrix vectors, const Fibres *fibres) {
  Core core = train->core[k];
  Matrix out = matrix_zeros(from_left ? core.right : core.left, fibres->count);
  for (int p = 0; p < fibres->count; p++) {
    int i = train_find(train, k, fibres->entry[p].index[k]);
    if (i < 0 || (from_left ? fibres->core[p] <= k : fibres->core[p] >= k)) continue;
    for (int b = 0; b < core.right; b++)
      for (int a = 0; a < core.left; a++)
        *matrix_at(out, from_left ? b : a, p) +=
            core_fibre(core, a, b)[i] * *matrix_at(vectors, from_left ? a : b, p);
  }
  team_sum(train->team, out.data, matrix_size(out));
  return out;
}

/* The train's cores to the left and to the right of each core, at each fibre's indices. */
typedef struct {
  Matrix left[CROSS_MAX_CORES], right[CROSS_MAX_CORES];
} Sides;

static Sides sides_of(const Train *train, const Fibres *fibres) {
  int last = train->order - 1;
  Matrix ones = matrix_new(1, fibres->count);
  for (int p = 0; p < fibres->count; p++) ones.data[p] = 1;
  Sides sides = {0};
  sides.left[0] = sides.right[last] = ones;
  for (int k = 0; k < last; k++) sides.left[k + 1] = carry_through(train, k, true, sides.left[k], fibres);
  for (int k = last; k > 0; k--) sides.right[k - 1] = carry_through(train, k, false, sides.right[k], fibres);
  return sides;
}

/* What is recorded for each fibre: a column each. */
enum { LARGEST_ENTRY, LARGEST_ERROR, ITS_INDEX, MEAN_SQUARE, RECORDS };

/* Compares this process's part of a batch of fibres, which lie along one core. */
static void compare(const Sampler *sampler, const Train *train, const Fibres *fibres, const Sides *sides,
                    Range batch, Matrix record) {
  SCRATCH_SCOPE;
  int k = fibres->core[batch.first];
  Core core = train->core[k];
  if (core.count == 0) return;
  Matrix weights = matrix_new(core.left * core.right, batch.count),
         error = matrix_new(core.count, batch.count);
  for (int c = 0, p = batch.first; c < batch.count; c++, p++) {
    Matrix fibre = matrix_columns(error, c, 1);
    sampler_fibre(sampler, &fibres->entry[p], k, fibre.data);
    *matrix_at(record, p, LARGEST_ENTRY) = fabs(fibre.data[matrix_largest_row(fibre)]);
    for (int b = 0; b < core.right; b++)
      for (int a = 0; a < core.left; a++)
        *matrix_at(weights, a + core.left * b, c) =
            *matrix_at(sides->left[k], a, p) * *matrix_at(sides->right[k], b, p);
  }
  matrix_multiply(core_fibres(core), weights, SUBTRACT, error);
  for (int c = 0, p = batch.first; c < batch.count; c++, p++) {
    Matrix fibre = matrix_columns(error, c, 1);
    int i = matrix_largest_row(fibre);
    *matrix_at(record, p, LARGEST_ERROR) = fabs(fibre.data[i]);
    *matrix_at(record, p, ITS_INDEX) = train_index(train, k, i);
    *matrix_at(record, p, MEAN_SQUARE) = matrix_sum_of_squares(fibre) / mode_size(train->mode[k]);
  }
}

static Matrix record_errors(const Sampler *sampler, const Train *train, const Fibres *fibres) {
  Matrix record = matrix_zeros(fibres->count, RECORDS);
  SCRATCH_SCOPE;
  Sides sides = sides_of(train, fibres);
  for (Range batch = {0, 1}; batch.first < fibres->count; batch = (Range){batch.first + batch.count, 1}) {
    int most = min_int(BATCH, fibres->count - batch.first);
    while (batch.count < most && fibres->core[batch.first + batch.count] == fibres->core[batch.first])
      batch.count++;
    compare(sampler, train, fibres, &sides, batch, record);
  }
  Matrix mine = matrix_clone(record);
  team_max(train->team, record.data, (size_t)ITS_INDEX * fibres->count);
  for (int p = 0; p < fibres->count; p++)
    if (*matrix_at(mine, p, LARGEST_ERROR) != *matrix_at(record, p, LARGEST_ERROR))
      *matrix_at(record, p, ITS_INDEX) = 0;
  team_max(train->team, matrix_at(record, 0, ITS_INDEX), fibres->count);
  team_sum(train->team, matrix_at(record, 0, MEAN_SQUARE), fibres->count);
  return record;
}

static void consider(Findings *findings, Suspect suspect) {
  int place = findings->suspects;
  while (place > 0 && suspect.error > findings->suspect[place - 1].error) place--;
  if (place == MAX_SUSPECTS) return;
  findings->suspects = min_int(findings->suspects + 1, MAX_SUSPECTS);
  for (int s = findings->suspects - 1; s > place; s--) findings->suspect[s] = findings->suspect[s - 1];
  findings->suspect[place] = suspect;
}

/* Adds to the findings, whose RMS error becomes that on the first `fresh` fibres if there are any. */
static void look_along(const Sampler *sampler, const Train *train, Fibres fibres, int fresh,
                       Findings *findings) {
  Train numbered = *train; /* as the sampler numbers the entries */
  memcpy(numbered.number, sampler->shape->number, sizeof numbered.number);
  sampler_locate(sampler, fibres.entry, fibres.count);
  Matrix record = record_errors(sampler, &numbered, &fibres);
  double mean_square = 0;
  for (int p = 0; p < fibres.count; p++) {
    Suspect suspect = {fibres.entry[p], fibres.core[p], *matrix_at(record, p, LARGEST_ERROR)};
    suspect.entry.index[suspect.core] = (int)*matrix_at(record, p, ITS_INDEX);
    consider(findings, suspect);
    findings->largest = fmax(findings->largest, *matrix_at(record, p, LARGEST_ENTRY));
    if (p < fresh) mean_square += *matrix_at(record, p, MEAN_SQUARE) / fresh;
  }
  if (fresh > 0) findings->rms_error = sqrt(mean_square);
}

Findings tt_probe(const Sampler *sampler, const Train *train, double entries, uint64_t key,
                  const Findings *before) {
  SCRATCH_SCOPE;
  Fibres fibres = choose_fibres(train, entries, key);
  int fresh = fibres.count;
  for (int s = 0; before && s < before->suspects; s++)
    append(&fibres, before->suspect[s].core, before->suspect[s].entry);
  Findings findings = {.largest = before ? before->largest : 0};
  look_along(sampler, train, fibres, fresh, &findings);
  return findings;
}

void tt_probe_entries(const Sampler *sampler, const Train *train, const Entry *entries, int count,
                      Findings *findings) {
  SCRATCH_SCOPE;
  Fibres fibres = with_room_for(count);
  for (int e = 0; e < count; e++) append(&fibres, 0, entries[e]);
  if (count > 0) look_along(sampler, train, fibres, 0, findings);
}
