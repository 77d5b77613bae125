/* The randomised range finder, bond by bond. Write the sum, cut at the bond after core k, as a matrix
 *
 *     S[(left indices), (right indices)],
 *
 * and let U hold the orthonormal frame that was found for the cores before k, with r columns. Then
 *
 *     Y = (U x I)^T S W          (r n_k rows, a column for each test)
 *     Y = Q R                    and Q is core k of the result,
 *
 * where the columns of W are test functions of the right side: the guess's right frame, the products of
 * polynomials, and random products. Q spans all of S that W sees. The last core is U^T S, so the result is
 * the orthogonal projection of S onto the frames. If W holds a function w, the result times w is S w exactly:
 * so the moments of the right side are kept. Those of a left side are kept by adding its polynomials to Y.
 *
 * For a random w with entries of variance 1, the mean of |(I - Q Q^T) S w|^2 is |(I - Q Q^T) S|^2, the square
 * of what the frame misses. The rows of R below a column's own give that length at no cost. */
#include "tt/project.h"

#include <math.h>

#include "base/memory.h"
#include "base/random.h"
#include "tt/tsqr.h"

/* The last random columns of a bond measure what the frame of all columns before them misses. Unless they
 * find next to nothing they join the frame too, so a miss of low rank, which so few measure badly, is not
 * missed. */
enum { ERROR_PROBES = 2 };

/* The least miss that the round-off of a QR lets a sketch see. */
static const double ROUND_OFF = 2e-14;

/* Parts of the allowed miss. Above the first, the next stage gets a wider sketch, which costs less than a
 * second sweep. Below the second, with fewer columns, the sketch narrows: the gap covers the scatter of two
 * samples, so that it seldom has to widen again. Below the third it has found nothing. */
static const double MUCH = 0.75, LITTLE = 0.45, NOTHING = 0.1;

/* A random test estimates the sum's norm, but as a product of a few random factors it can be some times too
 * large. Divided by this, it is a safe lower bound. */
static const double RANDOM_NORM_SCATTER = 10;

/* What the sketch of one bond showed. */
typedef struct {
  int rank;      /* of the frame */
  double missed; /* relative to the sum's norm */
  int spare;     /* for the next sweep */
} SketchResult;

typedef struct {
  const Sum *sum;
  const Train *guess;
  const KeptMoments *kept;
  const Sketch *sketch;
  uint64_t key;
  double allowed; /* the relative miss of one bond */
  /* Core k of the sum, times the tests to its right. Their columns are the guess's frame, the products of
   * polynomials, and the random ones. */
  Core tested[TT_MAX_CORES];
  Matrix right[TT_MAX_CORES];        /* the later cores against those tests: (stacked index, test) */
  SketchResult result[TT_MAX_CORES]; /* by the core on the bond's right */
} Sweep;

static int random_count(const Sweep *sweep, int bond) {
  return ERROR_PROBES + sweep->sketch->spare[bond];
}

/* A random column is a product of one random vector for each core, so it must pass every bond on its way. */
static int random_carried(const Sweep *sweep, int bond) {
  int count = 0;
  for (int k = 1; k <= bond; k++) count = max_int(count, random_count(sweep, k));
  return count;
}

static Matrix random_vectors(const Sweep *sweep, int k, int count) {
  const Train *train = sweep->guess;
  Range own = train_own(train, k);
  Matrix vectors = matrix_new(own.count, count);
  int *index = SCRATCH(int, own.count);
  for (int i = 0; i < own.count; i++) index[i] = train_index(train, k, i);
  for (int c = 0; c < count; c++) {
    uint64_t key = random_key(random_key(sweep->key, k), c);
    for (int i = 0; i < own.count; i++) *matrix_at(vectors, i, c) = random_centred(key, index[i]);
  }
  return vectors;
}

/* The sum's cores from k on, contracted with the tests of the bond before k: (stacked index, test). */
static Matrix test_right_side(const Sweep *sweep, int k) {
  int last = sweep->guess->order - 1;
  Core x = sweep->tested[k], guess = sweep->guess->core[k];
  int products = moments_count(sweep->kept, k, last), randoms = random_carried(sweep, k);
  int products_after = k < last ? moments_count(sweep->kept, k + 1, last) : 0;
  Matrix out = matrix_new(x.left, guess.left + products + randoms);

  SCRATCH_SCOPE;
  Matrix vectors = random_vectors(sweep, k, randoms);
  if (k == last) { /* each test is one vector: a single product takes them all */
    Matrix tests = matrix_new(x.count, out.columns);
    matrix_copy(core_slice(guess, 0), tests);
    if (products) matrix_copy(sweep->kept->polynomials[k], matrix_columns(tests, guess.left, products));
    matrix_copy(vectors, matrix_columns(tests, guess.left + products, randoms));
    matrix_multiply_transposed(core_slice(x, 0), tests, SET, out);
  } else {
    core_overlap(core_columns(x, 0, guess.right), guess, matrix_columns(out, 0, guess.left));
    if (products)
      moments_extend(core_columns(x, guess.right, products_after), sweep->kept->polynomials[k], last - k,
                     matrix_columns(out, guess.left, products));
    for (int c = 0; c < randoms; c++)
      matrix_multiply_transposed(core_slice(x, guess.right + products_after + c),
                                 matrix_columns(vectors, c, 1), SET,
                                 matrix_columns(out, guess.left + products + c, 1));
  }
  team_sum(sweep->guess->team, out.data, matrix_size(out));
  return out;
}

/* The RMS length that the sketch's columns from `first` on keep, once those before them are projected out. */
static double miss_before(Matrix r, int first) {
  int samples = r.columns - first;
  return sqrt(matrix_sum_of_squares(matrix_columns(matrix_rows(r, first, r.rows - first), first, samples)) /
              samples);
}

/* `r` is the sketch's R factor, and `guessed` are the columns that came from the guess. */
static SketchResult assess_sketch(Matrix r, bool spans_all, Range guessed, int spare, double allowed) {
  SketchResult result = {.rank = r.rows, .spare = spare};
  int narrowing = (spare + 3) / 4, first_probe = r.columns - ERROR_PROBES;
  if (spans_all) { /* then R is not triangular */
    result.spare = max_int(0, spare - (r.columns - r.rows));
    return result;
  }
  /* Two lower bounds on the sum's norm. The guess's frame is orthonormal and nearly always sees all of it;
   * the random tests serve when the sum is far from the guess. */
  double norm =
      fmax(sqrt(matrix_sum_of_squares(matrix_columns(r, guessed.first, guessed.count))),
           sqrt(matrix_sum_of_squares(matrix_columns(r, first_probe, ERROR_PROBES)) / ERROR_PROBES) /
               RANDOM_NORM_SCATTER);
  if (!(norm > 0)) return result;
  result.missed = miss_before(r, first_probe) / norm;
  if (result.missed > allowed)
    result.spare += 2 + spare / 2;
  else if (result.missed > MUCH * allowed)
    result.spare += 1 + spare / 8;
  else if (miss_before(r, first_probe - narrowing) / norm < LITTLE * allowed)
    result.spare -= narrowing;
  if (result.missed < NOTHING * allowed) result.rank = first_probe;
  return result;
}

/* The news of a frame is the left side's polynomials in it, as rows, and below their first column these. */
enum { MISSED, SPARE, SCALARS };

/* On the first process. The sketch's first `own` columns were those polynomials. */
static TsqrChoice choose_frame(const Sweep *sweep, int k, Matrix r, int own) {
  double rows = (double)(k ? sweep->result[k].rank : 1) * mode_size(sweep->guess->mode[k]);
  SketchResult result = assess_sketch(r, rows <= r.columns, (Range){own, sweep->guess->core[k].right},
                                      sweep->sketch->spare[k + 1], sweep->allowed);
  Matrix news = matrix_zeros(own + SCALARS, result.rank);
  matrix_copy(matrix_transpose(matrix_columns(matrix_rows(r, 0, result.rank), 0, own)),
              matrix_rows(news, 0, own));
  *matrix_at(news, own + MISSED, 0) = result.missed;
  *matrix_at(news, own + SPARE, 0) = result.spare;
  return (TsqrChoice){matrix_identity(r.rows, result.rank), news};
}

/* Y, and then Q^T S for the next bond, are products of three things: the left frame, core k, and the right
 * side. The backward sweep has joined the last two. But where ranks fall along the train it is cheaper to
 * join the first two, once for both. These are the multiplications of each way, for one index of the core. */
static bool joins_left_first(const Sum *sum, int k, double frame, double tests) {
  double entries = 0;
  for (const Link *link = sum->link[k]; link < sum->link[k] + sum->links[k]; link++)
    entries += (double)link->factor->core->left * link->factor->core->right;
  double left_first = frame * (entries + 2 * tests * sum->width[k + 1]);
  double right_first = tests * (entries + 2 * frame * sum->width[k]);
  return k > 0 && left_first < right_first;
}

/* Y = Q R, for core k of `out`. `left` holds the sum's earlier cores in the frame so far, as
 * (stacked index, frame), and `polynomials` the left side's in that frame; they move on to the next bond. */
static void find_frame(Sweep *sweep, int k, Matrix *left, Matrix *polynomials, Train *out) {
  const Sum *sum = sweep->sum;
  Core x = sweep->tested[k];
  int own =
      moments_count(sweep->kept, 0, k); /* a left side with moments: the frame must span its polynomials */
  int tests = x.right - random_carried(sweep, k + 1) + random_count(sweep, k + 1);
  Matrix next_left = matrix_new(sum->width[k + 1], own + tests),
         next_polynomials = matrix_new(own + tests, own);

  SCRATCH_SCOPE;
  Core sketch = core_new(left->columns, x.count, own + tests);
  if (own) moments_spread(*polynomials, sweep->kept->polynomials[k], k, sketch);
  const bool left_first = joins_left_first(sum, k, left->columns, tests);
  Core joined = core_new(sketch.left, x.count, left_first ? sum->width[k + 1] : 0);
  if (left_first) {
    sum_core_multiply_left(sum, k, *left, joined);
    matrix_multiply(core_matrix(joined), matrix_columns(sweep->right[k], 0, tests), SET,
                    core_matrix(core_columns(sketch, own, tests)));
  } else {
    core_multiply_left(*left, core_columns(x, 0, tests), core_columns(sketch, own, tests));
  }
  Tsqr qr = tsqr_factor(out->team, core_matrix(sketch), (Matrix){0});
  TsqrChoice choice = {0};
  if (out->team->rank == 0) choice = choose_frame(sweep, k, qr.r, own);
  choice = tsqr_spread(&qr, choice, own + SCALARS, (Matrix){0});

  Core frame = train_resize(out, k, sketch.left, choice.amounts.columns);
  tsqr_apply(&qr, choice, core_matrix(frame));
  const double *scalars = matrix_at(choice.news, own, 0);
  sweep->result[k + 1] = (SketchResult){frame.right, scalars[MISSED], (int)scalars[SPARE]};
  *polynomials = matrix_rows(next_polynomials, 0, frame.right);
  matrix_copy(matrix_transpose(matrix_rows(choice.news, 0, own)), *polynomials);

  if (k > 0 && !left_first) {
    Core spread = core_new(left->rows, x.count, frame.right);
    core_multiply_left(matrix_transpose(*left), frame, spread);
    frame = spread;
  }
  *left = matrix_columns(next_left, 0, frame.right);
  if (left_first)
    matrix_multiply_transposed(core_matrix(joined), core_matrix(frame), SET, *left);
  else
    sum_core_against(sum, k, frame, *left);
  team_sum(out->team, left->data, matrix_size(*left));
}

static void run_sweep(Sweep *sweep, Train *out) {
  SCRATCH_SCOPE;
  int last = out->order - 1;
  Matrix right = matrix_identity(1, 1), left = right, polynomials = right;
  for (int k = last; k >= 0; k--) {
    sweep->right[k] = right;
    sweep->tested[k] = sum_core_times(sweep->sum, k, right);
    if (k > 0) right = test_right_side(sweep, k);
  }
  for (int k = 0; k < last; k++) find_frame(sweep, k, &left, &polynomials, out);
  core_multiply_left(left, sweep->tested[last], train_resize(out, last, left.columns, 1));
}

/* Widens the sketch where it missed too much, and says whether it did. */
static bool widen(const Sweep *sweep, int max_rank, Sketch *sketch) {
  bool widened = false;
  for (int k = 1; k < sweep->guess->order; k++)
    if (sweep->result[k].missed > sweep->allowed && !(max_rank && sketch->spare[k] >= max_rank)) {
      sketch->spare[k] = sweep->result[k].spare;
      widened = true;
    }
  return widened;
}

double tt_project(const Sum *sum, const Train *guess, Truncation truncation, uint64_t key, Sketch *sketch,
                  Train *out) {
  Sweep sweep = {.sum = sum, .guess = guess, .kept = truncation.moments, .sketch = sketch, .key = key};
  sweep.allowed = fmax(SKETCH_SHARE * truncation.tolerance / sqrt(max_int(out->order - 1, 1)), ROUND_OFF);
  do run_sweep(&sweep, out);
  while (widen(&sweep, truncation.max_rank, sketch));

  double missed = 0;
  for (int k = 1; k < out->order; k++) {
    missed = hypot(missed, sweep.result[k].missed);
    if (!truncation.max_rank || sweep.result[k].spare <= truncation.max_rank)
      sketch->spare[k] = sweep.result[k].spare;
  }
  return missed;
}
