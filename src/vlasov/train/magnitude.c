#include "vlasov/train/magnitude.h"

#include <math.h>

#include "base/memory.h"
#include "tt/probe.h"
#include "tt/round.h"

Magnitude magnitude_create(const Layout *layout, int direction) {
  Magnitude magnitude = {0};
  Mode modes[CROSS_MAX_CORES];
  int cores = 0;
  for (int place = 0; place < layout->directions; place++) {
    int d = layout->sequence[place];
    if (d == direction) continue;
    magnitude.direction[cores] = d;
    modes[cores++] = (Mode){layout->direction[d].mesh->cells, layout->direction[d].mesh->nodes};
  }
  magnitude.train = train_create(layout->team, modes, cores);
  return magnitude;
}

void magnitude_destroy(Magnitude *magnitude) {
  train_destroy(&magnitude->train);
  pivots_destroy(&magnitude->pivots);
}

/* The arguments are each term's field, followed by its velocity if it has one. */
static void evaluate(void *context, Matrix at, double *restrict out) {
  const Speed *speed = context;
  int argument = 0;
  for (int i = 0; i < at.rows; i++) out[i] = 0;
  for (const SpeedTerm *term = speed->term; term < speed->term + speed->terms; term++) {
    const double *field = matrix_at(at, 0, argument++);
    const double *v = term->direction == SPACE ? NULL : matrix_at(at, 0, argument++), factor = term->factor;
    for (int i = 0; i < at.rows; i++) out[i] += factor * field[i] * (v ? v[i] : 1);
  }
  for (int i = 0; i < at.rows; i++) out[i] = fabs(out[i]);
}

static void add_argument(const Magnitude *magnitude, int direction, const double *values, Sampler *sampler) {
  int core = 0;
  while (magnitude->direction[core] != direction) core++;
  sampler->core[sampler->arguments] = core;
  sampler->values[sampler->arguments++] = values;
}

/* Sampling and the SVD after it may make these parts of the allowed RMS error. The two errors are unrelated,
 * so together they make sqrt(0.45^2 + 0.65^2) = 0.8 of it, and the rest lets the result last while the fields
 * change. The SVD gets the larger part, since each rank that it saves is a term less in every stage. */
static const double SAMPLING_SHARE = 0.45, SVD_SHARE = 0.65;

static void resample(Magnitude *magnitude, const Sampler *sampler, double error, uint64_t key) {
  Train *train = &magnitude->train;
  tt_cross(sampler, (CrossGoal){.rms_error = SAMPLING_SHARE * error, .relative_error = 1e-14, .key = key},
           &magnitude->pivots, train);

  /* An RMS error e of an entry is a Frobenius error of e sqrt(entries). */
  double allowed = SVD_SHARE * error;
  for (int k = 0; k < train->order; k++) allowed *= sqrt(mode_size(train->mode[k]));
  tt_orthonormalise(train);
  double norm = train_core_norm(train, train->order - 1);
  if (norm > allowed)
    tt_truncate(train, (Truncation){.tolerance = allowed / norm});
  else
    train_clear(train);
}

bool magnitude_update(Magnitude *magnitude, const Layout *layout, const Speed *speed, double error,
                      uint64_t key) {
  Train *train = &magnitude->train;
  Sampler sampler = {.shape = train, .evaluate = evaluate, .context = (void *)speed};
  for (const SpeedTerm *term = speed->term; term < speed->term + speed->terms; term++) {
    add_argument(magnitude, SPACE, term->field, &sampler);
    if (term->direction != SPACE)
      add_argument(magnitude, term->direction, layout->direction[term->direction].mesh->position[0],
                   &sampler);
  }
  if (tt_probe(&sampler, train, QUICK_PROBE, key, NULL).rms_error > error)
    resample(magnitude, &sampler, error, key);
  return train_core_norm(train, 0) > 0;
}

int magnitude_terms(const Magnitude *magnitude) {
  int terms = 1;
  for (int k = 0; k < magnitude->train.order; k++) terms *= magnitude->train.core[k].right;
  return terms;
}

/* |T|(i, j, k) = the sum over a and b of G0(i, a) G1(a, j, b) G2(b, k), so a term is a choice of (a, b): a
 * path through the train. Its number has those indices as digits, a the lowest. Paths share their fibres, so
 * that a sum can share the work. */
const Product *magnitude_products(const Magnitude *magnitude, const TrainFactors *factors) {
  const Train *train = &magnitude->train;
  int terms = magnitude_terms(magnitude);
  Product *products = SCRATCH(Product, terms);
  for (int path = 0; path < terms; path++) products[path] = (Product){0};
  for (int k = 0, earlier = 1; k < train->order; k++) {
    Core core = train->core[k];
    int d = magnitude->direction[k], count = core.left * core.right;
    const DirectionFactor **fibres = SCRATCH(const DirectionFactor *, count);
    for (int f = 0; f < count; f++)
      fibres[f] = operator_multiply(factors, d, 1, matrix_at(core_fibres(core), 0, f));
    for (int path = 0; path < terms; path++) {
      int digits = path / earlier, left = digits % core.left, right = digits / core.left % core.right;
      products[path].along[d] = fibres[left + core.left * right];
    }
    earlier *= core.left;
  }
  return products;
}
