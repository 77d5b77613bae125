#include "vlasov/speed.h"

#include <float.h>
#include <math.h>

#include "tt/probe.h"
#include "tt/round.h"

static double largest_of(const double *values, int count) {
  double largest = 0, probe = 0;
#pragma omp simd reduction(max : largest) reduction(+ : probe)
  for (int i = 0; i < count; i++) {
    largest = fabs(values[i]) > largest ? fabs(values[i]) : largest;
    probe += 0 * values[i];
  }
  return probe == 0 ? largest : INFINITY;
}

static double fastest(const Axis *axis) {
  return fmax(fabs(axis->lower), fabs(axis->upper));
}

static void add_term(const Layout *layout, SpeedTerm term, double negligible, Speed *speed) {
  term.largest *= fabs(term.factor) *
                  (term.direction == SPACE ? 1 : fastest(layout->direction[term.direction].mesh->axis));
  if (term.largest > negligible) speed->term[speed->terms++] = term;
}

bool speeds_of(const Layout *layout, const Force *force, double charge_to_mass, double h, Speed speeds[]) {
  int points = layout->direction[SPACE].mesh->points;
  double largest[6], *e = largest, *b = largest + 3;
  for (int c = 0; c < 3; c++) {
    e[c] = force->e[c] ? largest_of(force->e[c], points) : 0;
    b[c] = force->b[c] ? largest_of(force->b[c], points) : 0;
  }
  team_max(layout->team, largest, 6);
  if (isinf(largest_of(largest, 6))) return false;

  for (int d = 1; d < layout->directions; d++) {
    const Axis *axis = layout->direction[d].mesh->axis;
    int c = axis_component(axis);
    double negligible = 2 * DBL_EPSILON * fastest(axis) / h;
    speeds[d] = (Speed){0};
    add_term(layout, (SpeedTerm){charge_to_mass, force->e[c], SPACE, e[c]}, negligible, &speeds[d]);
    for (int turn = 1; turn <= 2; turn++) { /* (v x B)_x = vy Bz - vz By */
      int along = layout_find_velocity(layout, (c + turn) % 3), field = (c + 3 - turn) % 3;
      SpeedTerm term = {turn == 1 ? charge_to_mass : -charge_to_mass, force->b[field], along, b[field]};
      if (along != SPACE) add_term(layout, term, negligible, &speeds[d]);
    }
  }
  return true;
}

Speed speed_pruned(Speed speed, double error) {
  while (speed.terms > 0) {
    int smallest = 0;
    for (int t = 1; t < speed.terms; t++)
      if (speed.term[t].largest < speed.term[smallest].largest) smallest = t;
    error -= speed.term[smallest].largest;
    if (error < 0) break;
    speed.term[smallest] = speed.term[--speed.terms];
  }
  return speed;
}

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
