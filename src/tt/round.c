#include "tt/round.h"

#include <math.h>

#include "base/memory.h"
#include "tt/bond.h"
#include "tt/tsqr.h"

/* Core k of a train or of a sum, with carry(old left index, new left index) multiplied in. */
typedef void CarryInto(const void *source, int k, Matrix carry, Core out);

/* Factors a core's unfolding as Q R, and gives every process R^T, as the news. */
static TsqrChoice factor_whole(const Team *team, Core core, Tsqr *qr) {
  *qr = tsqr_factor(team, core_matrix(core), (Matrix){0});
  TsqrChoice all = {matrix_identity(qr->r.rows, qr->r.rows), matrix_transpose(qr->r)};
  return tsqr_spread(qr, all, core.right, (Matrix){0});
}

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
      Tsqr qr;
      TsqrChoice all = factor_whole(out->team, core, &qr);
      tsqr_apply(&qr, all, core_matrix(train_resize(out, k, core.left, next.columns)));
      matrix_copy(all.news, next);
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
    Tsqr qr;
    carry = factor_whole(shape->team, core, &qr).news;
  }
  return sqrt(matrix_sum_of_squares(carry));
}

/* The moments of a side that grows by `core`, whose right index faces that side, over this process's indices.
 * `side` has those so far. */
static void extend_side(Core core, Matrix polynomials, int depth, Matrix side, Matrix out) {
  SCRATCH_SCOPE;
  moments_extend(core_times(core, side), polynomials, depth, out);
}

/* left[k] gets the moments of the cores before k in their own frame; no columns where they have none. */
static void left_moments(const Train *train, const KeptMoments *kept, Matrix left[]) {
  left[0] = matrix_identity(1, 1);
  for (int k = 1; k < train->order; k++) {
    left[k] = matrix_new(train->core[k].left, moments_count(kept, 0, k - 1));
    if (left[k].columns == 0) continue;
    extend_side(core_mirrored(train->core[k - 1]), kept->polynomials[k - 1], k - 1, left[k - 1], left[k]);
    team_sum(train->team, left[k].data, matrix_size(left[k]));
  }
}

/* The news of a cut is the carry, and below its first column these numbers. */
enum { NORM, ERROR, CAPPED, SCALARS };

/* On the first process: cuts the bond. At the last bond R is the whole tensor, and gives `norm`. */
static TsqrChoice choose(const Bond *bond, Truncation truncation, int bonds, double norm) {
  if (norm < 0) norm = sqrt(matrix_sum_of_squares(bond->matrix));
  BondCut cut = bond_cut(bond, (BondLimits){.error = truncation.tolerance * norm / sqrt(bonds),
                                            .norm = norm,
                                            .max_rank = truncation.max_rank,
                                            .guard = truncation.guard,
                                            .quick = truncation.quick});
  Matrix news = matrix_zeros(cut.carry.rows + SCALARS, cut.carry.columns);
  matrix_copy(cut.carry, matrix_rows(news, 0, cut.carry.rows));
  double *scalars = matrix_at(news, cut.carry.rows, 0);
  scalars[NORM] = norm;
  scalars[ERROR] = cut.error;
  scalars[CAPPED] = cut.capped;
  return (TsqrChoice){cut.frame, news};
}

/* `carry` has the weight of each of the bond's frame vectors as the length of a column. */
static void note_spectrum(Matrix carry, double norm, int rank[SPECTRUM_LEVELS]) {
  int kept = carry.columns;
  double dropped = 0, next = matrix_sum_of_squares(matrix_columns(carry, kept - 1, 1));
  for (int level = SPECTRUM_LEVELS - 1; level >= 0; level--) {
    double allowed = ldexp(norm, -level);
    while (kept > 1 && dropped + next <= allowed * allowed) {
      dropped += next;
      next = matrix_sum_of_squares(matrix_columns(carry, --kept - 1, 1));
    }
    rank[level] = kept;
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
  const int last = train->order - 1;
  Truncated result = {.norm = last > 0 ? -1 : train_core_norm(train, 0)};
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
    if (next_right.columns) extend_side(old, kept->polynomials[k], last - k, right, next_right);
    Tsqr qr = tsqr_factor(team, core_matrix(core), next_right);

    TsqrChoice cut = {0};
    if (team->rank == 0) cut = choose(&(Bond){qr.r, left[k], next_right}, truncation, last, result.norm);
    cut = tsqr_spread(&qr, cut, old.left + SCALARS, next_right);
    Core frame = core_new(core.left, core.count, cut.amounts.columns);
    tsqr_apply(&qr, cut, core_matrix(frame));
    core_mirror(frame, train_resize(train, k, frame.right, frame.left));

    const double *scalars = matrix_at(cut.news, old.left, 0);
    result.norm = scalars[NORM];
    lost += scalars[ERROR] * scalars[ERROR];
    result.capped |= scalars[CAPPED] != 0;
    next_carry.columns = frame.right;
    matrix_copy(matrix_rows(cut.news, 0, old.left), next_carry);
    note_spectrum(next_carry, result.norm, train->spectrum[k]);
    scratch_release(&mark);
    carry = next_carry;
    right = next_right; /* the cut has kept these moments, so they serve the next bond as they are */
  }
  train_set_core(train, 0, core_times(train->core[0], carry));
  train->is_graded = true;
  result.error = lost > 0 ? sqrt(lost) / result.norm : 0;
  return result;
}

Truncated tt_round(Train *train, Truncation truncation) {
  tt_orthonormalise(train);
  return tt_truncate(train, truncation);
}

Train tt_leading_part(const Train *train, double error) {
  const double level = ceil(-log2(error / sqrt(max_int(train->order - 1, 1))));
  Train part = *train;
  for (int k = 1; k < train->order && train->is_graded && level < SPECTRUM_LEVELS; k++) {
    int rank = train->spectrum[k][(int)fmax(level, 0)];
    if (rank > 0 && rank < part.core[k].left) part.core[k - 1].right = part.core[k].left = rank;
  }
  for (int k = 1; k < train->order; k++) {
    Core whole = train->core[k], *core = &part.core[k];
    if (core->left == whole.left) continue;
    *core = core_new(core->left, core->count, core->right);
    matrix_copy(matrix_rows(core_matrix(core_columns(whole, 0, core->right)), 0, core->left * core->count),
                core_matrix(*core));
  }
  return part;
}
