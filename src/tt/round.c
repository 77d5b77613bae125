#include "tt/round.h"

#include <math.h>

#include "base/memory.h"
#include "tt/bond.h"
#include "tt/tsqr.h"

/* Core k of a train or of a sum, with carry(old left index, new left index) multiplied in. */
typedef void CarryInto(const void *source, int k, Matrix carry, Core out);

static void sweep_right(const void *source, CarryInto *carry_into, const int width[], Train *out) {
  SCRATCH_SCOPE;
  Matrix carry = matrix_identity(1, 1);
  for (int k = 0; k < out->order; k++) {
    double rows = (double)carry.columns * mode_size(out->mode[k]);
    Matrix next = matrix_new(width[k + 1], (int)fmin(rows, width[k + 1]));
    ScratchMark mark = scratch_mark();
    Core core = core_new(carry.columns, out->core[k].count, next.rows);
    carry_into(source, k, carry, core);
    if (k == out->order - 1) {
      train_set_core(out, k, core);
    } else {
      Tsqr qr = tsqr_factor(out->team, core_matrix(core), rows);
      Core frame = train_resize(out, k, core.left, next.columns);
      tsqr_apply(&qr, matrix_identity(frame.right, frame.right), core_matrix(frame));
      matrix_copy(matrix_transpose(qr.r), next);
    }
    scratch_release(&mark);
    carry = next;
  }
}

static void carry_into_train(const void *train, int k, Matrix carry, Core out) {
  core_multiply_left(carry, ((const Train *)train)->core[k], out);
}

static void carry_into_sum(const void *sum, int k, Matrix carry, Core out) {
  sum_core_multiply_left(sum, k, carry, out);
}

void tt_orthonormalise(Train *train) {
  int width[TT_MAX_CORES + 1] = {1};
  for (int k = 0; k < train->order; k++) width[k + 1] = train->core[k].right;
  sweep_right(train, carry_into_train, width, train);
}

void tt_orthonormalise_sum(const Sum *sum, Train *out) {
  sweep_right(sum, carry_into_sum, sum->width, out);
}

double tt_sum_norm(const Sum *sum) {
  SCRATCH_SCOPE;
  const Train *shape = sum->shape;
  Matrix carry = matrix_identity(1, 1);
  for (int k = 0; k < shape->order; k++) {
    Core core = core_new(carry.columns, shape->core[k].count, sum->width[k + 1]);
    sum_core_multiply_left(sum, k, carry, core);
    double rows = (double)core.left * mode_size(shape->mode[k]);
    carry = matrix_transpose(tsqr_factor(shape->team, core_matrix(core), rows).r);
  }
  return sqrt(matrix_sum_of_squares(carry));
}

/* The moments of a side that grows by `core`, whose right index faces that side; `side` has those so far. */
static void extend_side(const Team *team, Core core, Matrix polynomials, int depth, Matrix side, Matrix out) {
  SCRATCH_SCOPE;
  moments_extend(core_times(core, side), polynomials, depth, out);
  team_sum(team, out.data, matrix_size(out));
}

/* left[k] gets the moments of the cores before k in their own frame; no columns where they have none. */
static void left_moments(const Train *train, const KeptMoments *kept, Matrix left[]) {
  left[0] = matrix_identity(1, 1);
  for (int k = 1; k < train->order; k++) {
    left[k] = matrix_new(train->core[k].left, moments_count(kept, 0, k - 1));
    if (left[k].columns)
      extend_side(train->team, core_mirrored(train->core[k - 1]), kept->polynomials[k - 1], k - 1,
                  left[k - 1], left[k]);
  }
}

/* From the last core back. With the cores on the left orthonormal, and those on the right made so on the way,
 *
 *     (core k, as rows (b, i) and columns a) = Q R
 *
 * makes the small matrix R the whole tensor at that bond, between orthonormal frames. bond_cut replaces it by
 * frame carry^T; Q frame becomes core k, and `carry` goes into core k - 1. The errors of the bonds are
 * orthogonal, so each may make tolerance |f| / sqrt(bonds). */
Truncated tt_truncate(Train *train, Truncation truncation) {
  SCRATCH_SCOPE;
  const Team *team = train->team;
  const KeptMoments *kept = truncation.moments;
  int last = train->order - 1;
  Truncated result = {.norm = train_core_norm(train, last)};
  BondLimits limits = {truncation.tolerance * result.norm / sqrt(max_int(last, 1)), result.norm,
                       truncation.max_rank, truncation.guard};
  Matrix left[TT_MAX_CORES], right = matrix_identity(1, 1), carry = right;
  left_moments(train, kept, left);

  double lost = 0;
  for (int k = last; k > 0; k--) {
    Core old = train->core[k];
    Matrix next_carry = matrix_new(old.left, old.left);
    Matrix next_right = matrix_new(old.left, moments_count(kept, k, last));
    ScratchMark mark = scratch_mark();

    /* The core times the carry, mirrored: rows (b, i), columns a. */
    Core core = core_new(carry.columns, old.count, old.left);
    core_times_mirrored(old, carry, core);
    Bond bond = {.left_moments = left[k], .right_moments = next_right};
    if (next_right.columns)
      extend_side(team, old, kept->polynomials[k], last - k, matrix_product(carry, right), next_right);
    Tsqr qr = tsqr_factor(team, core_matrix(core), (double)core.left * mode_size(train->mode[k]));
    bond.matrix = qr.r;

    BondCut cut = bond_cut(team, &bond, limits);
    Core frame = core_new(core.left, core.count, cut.frame.columns);
    tsqr_apply(&qr, cut.frame, core_matrix(frame));
    Core now = train_resize(train, k, frame.right, frame.left);
    core_mirror(frame, now);

    next_carry.columns = now.left;
    matrix_copy(cut.carry, next_carry);
    next_right = matrix_view(next_right.data, now.left, k > 1 ? next_right.columns : 0);
    if (next_right.columns) extend_side(team, now, kept->polynomials[k], last - k, right, next_right);
    lost += cut.error * cut.error;
    result.capped |= cut.capped;
    scratch_release(&mark);
    carry = next_carry;
    right = next_right;
  }
  train_set_core(train, 0, core_times(train->core[0], carry));
  result.error = lost > 0 ? sqrt(lost) / result.norm : 0;
  return result;
}

Truncated tt_round(Train *train, Truncation truncation) {
  tt_orthonormalise(train);
  return tt_truncate(train, truncation);
}
