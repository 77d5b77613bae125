/* The outer loop of cross sampling: probe the train along fibres, and feed the worst entries back as seeds
 * for new pivots. */
#include "tt/cross.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/random.h"
#include "tt/skeleton.h"

enum {
  QUICK_ENTRIES = 8192, /* that each round looks at, or more */
  FEWEST_FIBRES = 4,    /* along each core; each rank adds one, as the errors left grow more local */
  SUSPECTS = 8,         /* the worst fibres of a round, which seed pivots and are probed again */
  BATCH = 64            /* fibres whose train values are found in one product */
};

/* Errors below this part of the largest entry are round-off. */
static const double ROUND_OFF = 4e-15;

/* A fibre, and after probing the entry on it with the largest error. */
typedef struct {
  Entry entry;
  int core;
  double error;
} Probe;

typedef struct {
  double rms, worst, largest;
} Errors;

/* Fibres along core k through a Kronecker sequence, which covers the other modes far more evenly than
 * independent points would. */
static void spread_probes(const Train *train, int k, uint64_t key, Probe *probes, int count) {
  static const double steps[] = {0.6180339887498949, 0.4142135623730951, 0.3027756377319946};
  for (int p = 0; p < count; p++) probes[p] = (Probe){.core = k};
  for (int m = 0, step = 0; m < train->order; m++) {
    if (m == k) continue;
    double place = random_uniform(key, (uint64_t)k * CROSS_MAX_CORES + m);
    for (int p = 0; p < count; p++) {
      place += steps[step];
      place -= floor(place);
      probes[p].entry.index[m] = (int)(place * mode_size(train->mode[m]));
    }
    step++;
  }
}

/* Carries a vector for each probe through core k, at the probe's index, from the left or from the right. */
static Matrix carry_through(const Train *train, int k, bool from_left, Matrix vectors, const Probe *probes) {
  Core core = train->core[k];
  Matrix out = matrix_zeros(from_left ? core.right : core.left, vectors.columns);
  int first = mode_share(train->mode[k], train->team, train->team->rank).first;
  for (int p = 0; p < vectors.columns; p++) {
    int i = probes[p].entry.index[k] - first;
    if (i < 0 || i >= core.count || (from_left ? probes[p].core <= k : probes[p].core >= k)) continue;
    for (int b = 0; b < core.right; b++)
      for (int a = 0; a < core.left; a++)
        *matrix_at(out, from_left ? b : a, p) +=
            core_fibre(core, a, b)[i] * *matrix_at(vectors, from_left ? a : b, p);
  }
  team_sum(train->team, out.data, matrix_size(out));
  return out;
}

/* What one process, and then all, found on the probes' fibres. */
typedef struct {
  double *error; /* [probe]: the largest; after them all, the largest entry */
  double *index; /* [probe]: where */
  double squares;
} Findings;

/* Compares the train with the tensor on probes [first, first + count), which lie along one core. */
static void compare(const Skeleton *skeleton, const Train *train, const Probe *probes, Range batch,
                    Matrix left, Matrix right, Findings *found, double *largest) {
  SCRATCH_SCOPE;
  int k = probes[batch.first].core, first = mode_share(train->mode[k], train->team, train->team->rank).first;
  Core core = train->core[k];
  if (core.count == 0) return;
  Matrix weights = matrix_new(core.left * core.right, batch.count),
         error = matrix_new(core.count, batch.count);
  for (int c = 0, p = batch.first; c < batch.count; c++, p++) {
    Matrix fibre = matrix_columns(error, c, 1);
    skeleton_sample(skeleton, &probes[p].entry, k, fibre.data);
    *largest = fmax(*largest, fabs(fibre.data[matrix_largest_row(fibre)]));
    for (int b = 0; b < core.right; b++)
      for (int a = 0; a < core.left; a++)
        *matrix_at(weights, a + core.left * b, c) = *matrix_at(left, a, p) * *matrix_at(right, b, p);
  }
  matrix_multiply(core_fibres(core), weights, SUBTRACT, error);
  for (int c = 0, p = batch.first; c < batch.count; c++, p++) {
    Matrix fibre = matrix_columns(error, c, 1);
    int i = matrix_largest_row(fibre);
    found->error[p] = fabs(fibre.data[i]);
    found->index[p] = first + i;
    found->squares += matrix_sum_of_squares(fibre) / mode_size(train->mode[k]);
  }
}

static Matrix ones(int count) {
  Matrix row = matrix_new(1, count);
  for (int p = 0; p < count; p++) row.data[p] = 1;
  return row;
}

static void locate(const Skeleton *skeleton, Probe *probes, int count) {
  SCRATCH_SCOPE;
  Entry *entries = SCRATCH(Entry, count);
  for (int p = 0; p < count; p++) entries[p] = probes[p].entry;
  skeleton_locate(skeleton, entries, count);
  for (int p = 0; p < count; p++) probes[p].entry = entries[p];
}

/* Moves each probe to the worst entry of its fibre. The RMS error is that of the first `fair` probes. */
static Errors run_probes(const Skeleton *skeleton, const Train *train, Probe *probes, int count, int fair) {
  SCRATCH_SCOPE;
  int last = train->order - 1;
  Matrix left[CROSS_MAX_CORES] = {ones(count)}, right[CROSS_MAX_CORES];
  right[last] = left[0];
  for (int k = 0; k < last; k++) left[k + 1] = carry_through(train, k, true, left[k], probes);
  for (int k = last; k > 0; k--) right[k - 1] = carry_through(train, k, false, right[k], probes);
  locate(skeleton, probes, count);

  Findings found = {matrix_zeros(count + 1, 1).data, matrix_zeros(count, 1).data, 0};
  double squares = 0;
  for (Range batch = {0, 0}; (batch.first += batch.count) < count;) {
    int k = probes[batch.first].core,
        most = min_int(BATCH, (batch.first < fair ? fair : count) - batch.first);
    for (batch.count = 1; batch.count < most && probes[batch.first + batch.count].core == k;) batch.count++;
    compare(skeleton, train, probes, batch, left[k], right[k], &found, &found.error[count]);
    if (batch.first < fair) squares = found.squares;
  }

  double *mine = matrix_clone(matrix_view(found.error, count, 1)).data;
  team_max(train->team, found.error, count + 1);
  for (int p = 0; p < count; p++)
    if (mine[p] != found.error[p]) found.index[p] = 0;
  team_max(train->team, found.index, count);
  team_sum(train->team, &squares, 1);

  Errors errors = {.rms = sqrt(squares / fair), .largest = found.error[count]};
  for (int p = 0; p < count; p++) {
    probes[p].error = found.error[p];
    probes[p].entry.index[probes[p].core] = (int)found.index[p];
    errors.worst = fmax(errors.worst, found.error[p]);
  }
  return errors;
}

typedef struct {
  Skeleton skeleton;
  CrossGoal goal;
  Train *train;
  Probe suspect[SUSPECTS];
  int suspects;
  double largest; /* of the entries seen */
} Cross;

static double allowed_error(const Cross *cross) {
  return fmax(cross->goal.rms_error, cross->goal.relative_error * cross->largest);
}

static Probe *every_fibre(const Train *train, int total, int *count) {
  int along = 0;
  for (int k = 1; k < train->order; k++)
    if (mode_size(train->mode[k]) > mode_size(train->mode[along])) along = k;
  *count = total / mode_size(train->mode[along]);
  Probe *probes = SCRATCH(Probe, *count + SUSPECTS);
  for (int p = 0; p < *count; p++) {
    probes[p] = (Probe){.core = along};
    for (int k = 0, rest = p; k < train->order; k++) {
      int size = k == along ? 1 : mode_size(train->mode[k]);
      probes[p].entry.index[k] = rest % size;
      rest /= size;
    }
  }
  return probes;
}

/* Fibres that hold about so many entries, with room for the suspects after them. */
static Probe *choose_probes(const Train *train, double entries, uint64_t key, int *count) {
  double total = 1;
  for (int k = 0; k < train->order; k++) total *= mode_size(train->mode[k]);
  if (total <= entries) return every_fibre(train, (int)total, count);

  int first[CROSS_MAX_CORES + 1] = {0};
  for (int k = 0; k < train->order; k++) {
    int fewest = FEWEST_FIBRES + max_int(train->core[k].left, train->core[k].right);
    first[k + 1] =
        first[k] + max_int(fewest, (int)(entries / train->order / max_int(mode_size(train->mode[k]), 32)));
  }
  *count = first[train->order];
  Probe *probes = SCRATCH(Probe, *count + SUSPECTS);
  for (int k = 0; k < train->order; k++)
    spread_probes(train, k, key, probes + first[k], first[k + 1] - first[k]);
  return probes;
}

static int worst_first(const void *left, const void *right) {
  const Probe *a = left, *b = right;
  return (a->error < b->error) - (a->error > b->error);
}

/* Probes fresh fibres and the suspects, and says whether the goal is met. The worst become the suspects. */
static bool passes(Cross *cross, double entries, uint64_t key) {
  SCRATCH_SCOPE;
  const Train *train = cross->train;
  int count = 0;
  Probe *probes = choose_probes(train, entries, key, &count);
  for (int s = 0; s < cross->suspects; s++) probes[count + s] = cross->suspect[s];

  Errors errors = run_probes(&cross->skeleton, train, probes, count + cross->suspects, count);
  cross->largest = fmax(cross->largest, errors.largest);
  if (errors.rms <= cross->goal.rms_error || errors.worst <= cross->goal.relative_error * cross->largest)
    return true;

  qsort(probes, count + cross->suspects, sizeof *probes, worst_first);
  cross->suspects = min_int(SUSPECTS, count);
  for (int s = 0; s < cross->suspects; s++) cross->suspect[s] = probes[s];
  locate(&cross->skeleton, cross->suspect, cross->suspects);
  return false;
}

/* An error of the train at an entry implies one at some bond, in the column of the entry's right part. */
static bool add_pivots(Cross *cross, double threshold) {
  bool added = false;
  const int *rank = cross->skeleton.pivots->count, max_rank = cross->goal.max_rank;
  for (int s = 0; s < cross->suspects && cross->suspect[s].error > allowed_error(cross); s++)
    for (int bond = 0; bond < cross->train->order - 1; bond++)
      if (!max_rank || rank[bond] < max_rank)
        added |= skeleton_improve(&cross->skeleton, bond, cross->suspect[s].entry, threshold);
  return added;
}

bool tt_cross(const Sampler *sampler, CrossGoal goal, Pivots *pivots, Train *out) {
  Cross cross = {
      .skeleton = skeleton_create(sampler, out, pivots, goal.rms_error), .goal = goal, .train = out};
  double strictness = 1; /* interpolation can magnify a bond's error, so that smaller pivots are needed */
  bool met = false;
  for (uint64_t round = 0;; round += 2) {
    skeleton_interpolate(&cross.skeleton, out);
    met = passes(&cross, QUICK_ENTRIES, random_key(goal.key, round)) &&
          (goal.wide_probe == 0 || passes(&cross, goal.wide_probe, random_key(goal.key, round + 1)));
    if (met) break;
    double floor = ROUND_OFF * cross.largest;
    while (strictness > 1e-3 && !add_pivots(&cross, fmax(strictness * allowed_error(&cross), floor)))
      strictness /= 4;
    if (strictness <= 1e-3) break;
  }
  skeleton_destroy(&cross.skeleton);
  return met;
}
