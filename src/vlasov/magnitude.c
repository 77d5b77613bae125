#include "vlasov/magnitude.h"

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

/* Aims below the error, so that the result lasts while the fields change. */
static void resample(Magnitude *magnitude, const Sampler *sampler, double error, uint64_t key) {
  Train *train = &magnitude->train;
  tt_cross(sampler, (CrossGoal){.rms_error = 0.45 * error, .relative_error = 1e-14, .key = key},
           &magnitude->pivots, train);

  /* Each rank costs the stage a term, and an SVD needs fewer than interpolation does. */
  double allowed = 0.65 * error;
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

/* A term is a path through the train. Paths share their fibres, so that a sum can share the work. */
const Product *magnitude_products(const Magnitude *magnitude, const Operand *operand) {
  const Train *train = &magnitude->train;
  int terms = magnitude_terms(magnitude);
  Product *products = SCRATCH(Product, terms);
  for (int path = 0; path < terms; path++) products[path] = (Product){0};
  for (int k = 0, earlier = 1; k < train->order; k++) {
    Core core = train->core[k];
    int d = magnitude->direction[k], count = core.left * core.right;
    const Applied **fibres = SCRATCH(const Applied *, count);
    for (int f = 0; f < count; f++)
      fibres[f] = operand_multiply(operand, d, 1, matrix_at(core_fibres(core), 0, f));
    for (int path = 0; path < terms; path++) products[path].along[d] = fibres[path / earlier % count];
    earlier *= core.left;
  }
  return products;
}
