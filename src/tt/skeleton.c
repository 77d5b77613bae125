#include "tt/skeleton.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { ROOK_MOVES = 4 };

typedef enum { LEFT, RIGHT } Part;

/* `entry`, with the part on one side of a bond taken from `other`. */
static Entry with_part(const Sampler *sampler, Entry entry, int bond, Part part, const Entry *other) {
  for (int k = 0; k < CROSS_MAX_CORES; k++)
    if ((k > bond) == part) entry.index[k] = other->index[k];
  for (int j = 0; j < sampler->arguments; j++)
    if ((sampler->core[j] > bond) == part) entry.at[j] = other->at[j];
  return entry;
}

/* The factors are stored border by border, so that a new pivot only appends: border n holds row n of L,
 * then column n of U, then U(n, n). */
static double *border(const Skeleton *skeleton, int bond, int n, Part part) {
  return skeleton->lu[bond] + (size_t)n * (n + part);
}

static double diagonal(const Skeleton *skeleton, int bond, int n) {
  return border(skeleton, bond, n, RIGHT)[n];
}

/* The border that the entry's `part` would add: the tensor between that part and the pivots' other parts,
 * with the earlier borders eliminated. The tensor at the entry itself follows it. */
static double *new_border(const Skeleton *skeleton, int bond, const Entry *entry, Part part) {
  const Sampler *sampler = skeleton->sampler;
  int count = skeleton->pivots->count[bond];
  Matrix at = matrix_new(count + 1, sampler->arguments);
  for (int n = 0; n <= count; n++) {
    const Entry *other = n < count ? &skeleton->pivots->entry[bond][n] : entry;
    for (int j = 0; j < at.columns; j++)
      *matrix_at(at, n, j) = ((sampler->core[j] > bond) == part ? entry : other)->at[j];
  }
  double *x = SCRATCH(double, count + 1);
  sampler->evaluate(sampler->context, at, x);
  for (int n = 0; n < count; n++) {
    const double *known = border(skeleton, bond, n, !part);
    for (int m = 0; m < n; m++) x[n] -= known[m] * x[m];
    if (part == LEFT) x[n] /= diagonal(skeleton, bond, n);
  }
  return x;
}

/* The weights with which the pivots' parts interpolate the entry's `part`. */
static double *weights_of(const Skeleton *skeleton, int bond, const Entry *entry, Part part) {
  double *x = new_border(skeleton, bond, entry, part);
  for (int n = skeleton->pivots->count[bond] - 1; n >= 0; n--) {
    const double *known = border(skeleton, bond, n, part);
    if (part == RIGHT) x[n] /= diagonal(skeleton, bond, n);
    for (int m = 0; m < n; m++) x[m] -= known[m] * x[n];
  }
  return x;
}

/* Makes the entry a pivot, if the error that the bond makes there is above the threshold. */
static bool add_pivot(Skeleton *skeleton, int bond, Entry entry, double threshold) {
  SCRATCH_SCOPE;
  size_t n = skeleton->pivots->count[bond];
  double *row = new_border(skeleton, bond, &entry, LEFT), *column = new_border(skeleton, bond, &entry, RIGHT);
  for (size_t m = 0; m < n; m++) column[n] -= row[m] * column[m];
  if (!(fabs(column[n]) > threshold)) return false;

  skeleton->lu[bond] = memory_grow(skeleton->lu[bond], n * n, (n + 1) * (n + 1), sizeof(double));
  memcpy(border(skeleton, bond, (int)n, LEFT), row, n * sizeof(double));
  memcpy(border(skeleton, bond, (int)n, RIGHT), column, (n + 1) * sizeof(double));
  pivots_append(skeleton->pivots, bond, entry);
  return true;
}

/* `entry` with the parts beyond core k taken from pivot a of the bond before and pivot b of the bond after;
 * a negative number, or the end of the train, leaves that part. */
static Entry between(const Skeleton *skeleton, Entry entry, int a, int k, int b) {
  Entry *const *pivot = skeleton->pivots->entry;
  if (k > 0 && a >= 0) entry = with_part(skeleton->sampler, entry, k - 1, LEFT, &pivot[k - 1][a]);
  if (k < skeleton->fibres.order - 1 && b >= 0)
    entry = with_part(skeleton->sampler, entry, k, RIGHT, &pivot[k][b]);
  return entry;
}

/* Samples the fibres of core k that new pivots have added. */
static void extend_fibres(Skeleton *skeleton, int k) {
  SCRATCH_SCOPE;
  const int *count = skeleton->pivots->count;
  Core old = skeleton->fibres.core[k];
  old.data = matrix_clone(core_matrix(old)).data;
  Core core =
      train_resize(&skeleton->fibres, k, k ? count[k - 1] : 1, k < skeleton->fibres.order - 1 ? count[k] : 1);
  for (int b = 0; b < core.right; b++)
    for (int a = 0; a < core.left; a++)
      if (a < old.left && b < old.right) {
        memcpy(core_fibre(core, a, b), core_fibre(old, a, b), core.count * sizeof(double));
      } else {
        Entry through = between(skeleton, (Entry){0}, a, k, b);
        sampler_fibre(skeleton->sampler, &through, k, core_fibre(core, a, b));
      }
}

Skeleton skeleton_create(const Sampler *sampler, Pivots *pivots, double threshold) {
  const Train *shape = sampler->shape;
  Skeleton skeleton = {
      .sampler = sampler, .pivots = pivots, .fibres = train_create(shape->team, shape->mode, shape->order)};
  for (int bond = 0; bond < shape->order - 1; bond++) {
    int old = pivots->count[bond];
    sampler_locate(sampler, pivots->entry[bond], old);
    pivots->count[bond] = 0;
    for (int n = 0; n < old; n++) add_pivot(&skeleton, bond, pivots->entry[bond][n], threshold);
  }
  for (int k = 0; k < shape->order; k++) {
    train_resize(&skeleton.fibres, k, 0, 0);
    extend_fibres(&skeleton, k);
  }
  return skeleton;
}

void skeleton_destroy(Skeleton *skeleton) {
  train_destroy(&skeleton->fibres);
  for (int bond = 0; bond < CROSS_MAX_CORES; bond++) free(skeleton->lu[bond]);
}

/* Moves one part of the entry to where the bond's error is largest, if that beats `best`. The candidates are
 * any index of the core beside the bond, with any pivot's part beyond it. */
static bool rook_move(const Skeleton *skeleton, int bond, Part part, Entry *entry, double *best) {
  SCRATCH_SCOPE;
  const Sampler *sampler = skeleton->sampler;
  int k = bond + (int)part, rank = skeleton->pivots->count[bond];
  Core core = skeleton->fibres.core[k];
  Matrix weights = matrix_view(weights_of(skeleton, bond, entry, !part), rank, 1),
         error = matrix_new(core.count, 1);
  Entry found = *entry;
  double largest = 0;
  for (int n = 0; n < (part == LEFT ? core.left : core.right); n++) {
    Entry through = between(skeleton, *entry, part == LEFT ? n : -1, k, part == LEFT ? -1 : n);
    sampler_fibre(skeleton->sampler, &through, k, error.data);
    matrix_multiply(part == LEFT ? matrix_rows(core_matrix(core), n * core.count, core.count)
                                 : core_slice(core, n),
                    weights, SUBTRACT, error);
    int i = matrix_largest_row(error);
    if (core.count == 0 || !(fabs(error.data[i]) > largest)) continue;
    largest = fabs(error.data[i]);
    found = through;
    found.index[k] = train_index(sampler->shape, k, i);
    for (int j = 0; j < sampler->arguments; j++)
      if (sampler->core[j] == k) found.at[j] = sampler->values[j][i];
  }
  int owner = team_argmax(skeleton->fibres.team, &largest);
  if (!(largest > 1.001 * *best)) return false;
  team_broadcast(skeleton->fibres.team, owner, &found, sizeof found);
  *entry = found;
  *best = largest;
  return true;
}

bool skeleton_improve(Skeleton *skeleton, int bond, Entry seed, double threshold) {
  double best = 0;
  for (int move = 0; move < ROOK_MOVES; move++)
    if (!rook_move(skeleton, bond, move % 2 ? RIGHT : LEFT, &seed, &best)) break;
  if (!(best > threshold) || !add_pivot(skeleton, bond, seed, threshold / 2)) return false;
  extend_fibres(skeleton, bond);
  extend_fibres(skeleton, bond + 1);
  return true;
}

/* x = x (L U)^-1, a column at a time: the inverse itself would lose the digits that the pivots won. */
static void divide(const Skeleton *skeleton, int bond, Matrix x) {
  SCRATCH_SCOPE;
  int count = x.columns;
  Matrix lower = matrix_new(count, count);
  for (int n = 0; n < count; n++) {
    Matrix column = matrix_columns(x, n, 1);
    matrix_multiply(matrix_columns(x, 0, n), matrix_view(border(skeleton, bond, n, RIGHT), n, 1), SUBTRACT,
                    column);
    matrix_scale(column, 1 / diagonal(skeleton, bond, n));
    for (int m = 0; m < n; m++) *matrix_at(lower, n, m) = border(skeleton, bond, n, LEFT)[m];
  }
  for (int n = count - 1; n > 0; n--)
    matrix_multiply(matrix_columns(x, n, count - n),
                    matrix_rows(matrix_columns(lower, n - 1, 1), n, count - n), SUBTRACT,
                    matrix_columns(x, n - 1, 1));
}

void skeleton_interpolate(const Skeleton *skeleton, Train *out) {
  for (int bond = 0; bond < out->order - 1; bond++)
    if (skeleton->pivots->count[bond] == 0) {
      train_clear(out);
      return;
    }
  train_copy(&skeleton->fibres, out);
  for (int bond = 0; bond < out->order - 1; bond++) divide(skeleton, bond, core_matrix(out->core[bond]));
}
