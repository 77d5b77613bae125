#include "vlasov/train/magnitude.h"

#include <math.h>

#include "base/random.h"
#include "tt/probe.h"

Magnitude magnitude_create(const Layout *layout, int direction) {
  return (Magnitude){.table = function_table_create(layout, direction)};
}

void magnitude_destroy(Magnitude *magnitude) {
  train_destroy(&magnitude->table.train);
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

/* Sampling and the SVD after it may make these parts of the allowed RMS error. The two errors are unrelated,
 * so together they make sqrt(0.45^2 + 0.65^2) = 0.8 of it, and the rest lets the result last while the fields
 * change. The SVD gets the larger part, since each rank that it saves is a term less in every stage. */
static const double SAMPLING_SHARE = 0.45, SVD_SHARE = 0.65;

/* Near round-off, pivots that served the earlier fields can make the interpolation ill-conditioned, and leave
 * it thousands of times beyond its goal. So a result that misses is sampled again without them, and then for
 * a goal that is lower by this factor each time. */
static const double LOWER_AIM = 4, ROUND_OFF = 1e-14;
enum { MOST_ATTEMPTS = 8 };

static void resample(Magnitude *magnitude, const Sampler *sampler, double error, uint64_t key) {
  Train *train = &magnitude->table.train;
  for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    if (attempt > 0) pivots_destroy(&magnitude->pivots);
    if (attempt > 1) error *= LOWER_AIM;
    tt_cross(sampler,
             (CrossGoal){.rms_error = SAMPLING_SHARE * error, .relative_error = ROUND_OFF, .key = key},
             &magnitude->pivots, train);
    key = random_key(key, MOST_ATTEMPTS);
    const Findings findings = tt_probe(sampler, train, QUICK_PROBE, key, NULL);
    if (findings.rms_error <= fmax(2 * error, ROUND_OFF * findings.largest)) break;
  }
  function_table_round(&magnitude->table, SVD_SHARE * error);
}

bool magnitude_update(Magnitude *magnitude, const Layout *layout, const Speed *speed, double error,
                      uint64_t key) {
  Train *train = &magnitude->table.train;
  Sampler sampler = {.shape = train, .evaluate = evaluate, .context = (void *)speed};
  for (const SpeedTerm *term = speed->term; term < speed->term + speed->terms; term++) {
    function_table_add_argument(&magnitude->table, SPACE, term->field, &sampler);
    if (term->direction != SPACE)
      function_table_add_argument(&magnitude->table, term->direction,
                                  layout->direction[term->direction].mesh->position[0], &sampler);
  }
  if (tt_probe(&sampler, train, QUICK_PROBE, key, NULL).rms_error > error)
    resample(magnitude, &sampler, error, key);
  return train_core_norm(train, 0) > 0;
}
