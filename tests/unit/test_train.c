/* Every method of the train against the full grid's, over axes, orders, layouts and fluxes. */
#include <math.h>
#include <string.h>

#include "../support/terms.h"
#include "../support/trains.h"
#include "base/memory.h"
#include "vlasov/full/full_distribution.h"
#include "vlasov/train/train_distribution.h"

typedef struct {
  int degree, space_axes, axes;
  Axis axis[MAX_AXES];
  Coordinate order[MAX_AXES];
} Grid;

static const Grid grids[] = {
    {4, 1, 2, {AXIS(AT_X, 3, 0, 2), AXIS(AT_VX, 4, -2, 2)}, {AT_VX, AT_X}},
    {0, 1, 3, {AXIS(AT_Y, 6, 0, 3), AXIS(AT_VX, 9, -2, 2), AXIS(AT_VY, 1, -3, 3)}, {AT_Y, AT_VY, AT_VX}},
    {1, 1, 3, {AXIS(AT_Y, 4, 0, 3), AXIS(AT_VX, 5, -2, 2), AXIS(AT_VY, 8, -3, 3)}, {AT_VY, AT_VX, AT_Y}},
    {2, 1, 3, {AXIS(AT_Z, 2, 0, 3), AXIS(AT_VZ, 3, -2, 2), AXIS(AT_VX, 2, -3, 3)}, {AT_VX, AT_Z, AT_VZ}},
    {1,
     2,
     4,
     {AXIS(AT_X, 2, 0, 3), AXIS(AT_Y, 2, 0, 2), AXIS(AT_VX, 2, -2, 2), AXIS(AT_VY, 2, -3, 3)},
     {AT_VY, AT_X, AT_Y, AT_VX}},
    {0,
     3,
     6,
     {AXIS(AT_X, 2, 0, 3), AXIS(AT_Y, 1, 0, 2), AXIS(AT_Z, 3, 0, 1), AXIS(AT_VX, 3, -2, 2),
      AXIS(AT_VY, 2, -3, 3), AXIS(AT_VZ, 4, -1, 1)},
     {AT_VZ, AT_X, AT_Y, AT_Z, AT_VY, AT_VX}},
};
enum { GRIDS = sizeof grids / sizeof *grids, TRAIN = 0, FULL = 1 };

typedef struct {
  Mesh *space;
  Species species;
  Distribution *f[2];
  Force force;
} Pair;

static double lopsided(void *context, const double at[COORDINATE_COUNT]) {
  (void)context;
  double phase = at[AT_X] + 2 * at[AT_Y] - at[AT_Z] + 0.3 * at[AT_VX] * at[AT_VY] + 0.2 * at[AT_VZ];
  return exp(-pow(at[AT_VX] - 0.3, 2) - 0.5 * pow(at[AT_VY] + 0.2, 2) - at[AT_VZ] * at[AT_VZ]) *
         (2 + sin(phase));
}

static bool has_velocity(const Species *species, int component) {
  for (int a = 0; a < species->velocity_axes; a++)
    if (axis_component(&species->velocity[a]) == component % 3) return true;
  return false;
}

static const double *field(const Mesh *space, int seed) {
  double *values = SCRATCH(double, space->points);
  for (int i = 0; i < space->points; i++)
    values[i] = sin(seed + 2 * space->position[space->dimensions - 1][i]);
  return values;
}

/* Of `features` it takes the ends, the source and the speed of light. */
static void pair_start_with(Pair *pair, const Grid *grid, Species features, TrainSettings settings,
                            Flux flux) {
  *pair = (Pair){.space = mesh_create(&world, grid->axis, grid->space_axes, grid->degree),
                 .species = {.charge = -2,
                             .mass = 3,
                             .velocity_axes = grid->axes - grid->space_axes,
                             .start = {.evaluate = lopsided, .origin = "the start"},
                             .source = features.source,
                             .inverse_light_speed = features.inverse_light_speed,
                             .train = settings}};
  Species *species = &pair->species;
  memcpy(species->space_end, features.space_end, sizeof features.space_end);
  for (int a = 0; a < grid->axes; a++) species->train.order[a] = grid->order[a];
  for (int a = 0; a < species->velocity_axes; a++) species->velocity[a] = grid->axis[grid->space_axes + a];
  for (int c = 0; c < 3; c++) {
    if (has_velocity(species, c)) pair->force.e[c] = field(pair->space, c);
    if (has_velocity(species, c + 1) && has_velocity(species, c + 2))
      pair->force.b[c] = field(pair->space, 3 + c);
  }
  pair->f[TRAIN] = train_distribution_create(pair->space, species, flux);
  pair->f[FULL] = full_distribution_create(pair->space, species, flux, STATE_COUNT);
  for (int s = 0; s < 2; s++) assert_ok(pair->f[s]->methods->start(pair->f[s]));
}

static void pair_start(Pair *pair, const Grid *grid, TrainSettings settings, Flux flux) {
  pair_start_with(pair, grid, (Species){0}, settings, flux);
}

static void pair_destroy(Pair *pair) {
  for (int s = 0; s < 2; s++) pair->f[s]->methods->destroy(pair->f[s]);
  mesh_destroy(&pair->space);
}

/* The distance between the two columns, relative to the second. */
static double difference(Matrix both) {
  double squares[2] = {0, matrix_sum_of_squares(matrix_columns(both, FULL, 1))};
  for (int i = 0; i < both.rows; i++)
    squares[0] += pow(*matrix_at(both, i, TRAIN) - *matrix_at(both, i, FULL), 2);
  team_sum(&world, squares, 2);
  return squares[0] == 0 ? 0 : sqrt(squares[0] / squares[1]);
}

static double values_difference(const Pair *pair) {
  int velocity_points = (int)species_velocity_points(&pair->species, pair->space->gauss.count - 1);
  Matrix both = matrix_new(pair->space->points * velocity_points, 2);
  for (int s = 0; s < 2; s++)
    pair->f[s]->methods->values(pair->f[s], (Range){0, pair->space->own.count}, matrix_at(both, 0, s));
  return difference(both);
}

static double moments_and_projections_difference(const Pair *pair) {
  int points = pair->space->points;
  Matrix both = matrix_zeros(5 * points, 2);
  for (int s = 0; s < 2; s++) {
    Moments moments = {.density = matrix_at(both, 3 * points, s), .square = matrix_at(both, 4 * points, s)};
    for (int c = 0; c < 3; c++) moments.flow[c] = pair->force.e[c] ? matrix_at(both, c * points, s) : NULL;
    pair->f[s]->methods->moments(pair->f[s], &moments);
  }
  double sum = difference(both);
  for (int a = 0; a < pair->species.velocity_axes; a++) {
    both = matrix_new(points * pair->species.velocity[a].cells * pair->space->gauss.count, 2);
    for (int s = 0; s < 2; s++) pair->f[s]->methods->project(pair->f[s], a, matrix_at(both, 0, s));
    sum += difference(both);
  }
  return sum;
}

/* Two stages, the second one blended. Sets the outflow of each solver. */
static void advance(const Pair *pair, double h, ParticleRates rates[2]) {
  for (int s = 0; s < 2; s++) {
    Distribution *f = pair->f[s];
    assert_ok(
        f->methods->stage(f, &(Stage){STATE_FIRST, STATE_NOW, .h = h, .terms = vlasov_terms(pair->force)}));
    assert_ok(f->methods->stage(
        f, &(Stage){STATE_NOW, STATE_FIRST, 0.25, h, vlasov_terms(pair->force), .rates = &rates[s]}));
  }
}

static void assert_agreement(const Grid *grid, TrainSettings settings, Flux flux) {
  SCRATCH_SCOPE;
  Pair pair;
  pair_start(&pair, grid, settings, flux);
  assert_at_most(values_difference(&pair), settings.tolerance);

  ParticleRates rates[2];
  double distance[2];
  advance(&pair, 0.02, rates);
  assert_near(rates[TRAIN].lost, rates[FULL].lost, 1e-9);
  for (int s = 0; s < 2; s++) {
    pair.f[s]->methods->mirror(pair.f[s]);
    assert_ok(pair.f[s]->methods->distance_from_start(pair.f[s], NULL, &distance[s]));
  }
  assert_at_most(values_difference(&pair), 3 * settings.tolerance);
  assert_at_most(moments_and_projections_difference(&pair), 1e-9);
  assert_near(distance[TRAIN], distance[FULL], 1e-9);
  assert_near(pair.f[TRAIN]->methods->norm(pair.f[TRAIN]), pair.f[FULL]->methods->norm(pair.f[FULL]), 1e-9);
  pair_destroy(&pair);
}

static void every_layout_and_method_does_what_the_full_grid_does(void **state) {
  (void)state;
  for (int g = 0; g < GRIDS; g++)
    for (int layout = LAYOUT_FUSED; layout <= LAYOUT_GROUPED; layout++) {
      TrainSettings settings = {1e-11, .moments = g % 4 - 1, .layout = layout, .method = (g + layout) % 2};
      assert_agreement(&grids[g], settings, (g + layout) % 3 == 1 ? FLUX_SPLIT : FLUX_UPWIND);
    }
}

static double pulsing(void *context, const double at[COORDINATE_COUNT]) {
  return cos(3 * at[AT_TIME] + at[AT_X] * at[AT_VX]) * lopsided(context, at);
}

static void two_open_stages(const Pair *pair, ParticleRates rates[2]) {
  TermList terms = vlasov_terms(pair->force);
  terms_add(&terms, (Term){.kind = TERM_SOURCE, .occasion.time = 0.4});
  for (int s = 0; s < 2; s++) {
    Distribution *f = pair->f[s];
    assert_ok(f->methods->stage(f, &(Stage){STATE_FIRST, STATE_NOW, .h = 0.02, .terms = terms}));
    assert_ok(f->methods->stage(f, &(Stage){STATE_NOW, STATE_FIRST, 0.25, 0.02, terms, .rates = &rates[s]}));
  }
}

static void walls_sources_and_relativity_do_what_the_full_grid_does(void **state) {
  (void)state;
  for (int c = 0; c < 2 * GRIDS; c++) {
    SCRATCH_SCOPE;
    Grid grid = grids[c % GRIDS];
    Species features = {
        .source = {c % 2 ? pulsing : lopsided, NULL, c % 2 ? ~0U : ~(1U << AT_TIME), .origin = "the source"},
        .inverse_light_speed = c % 3 ? 0.7 : 0};
    for (int a = 0; a < grid.space_axes; a++)
      for (Side side = BELOW; side <= ABOVE; side++) {
        grid.axis[a].end[side] = END_ABSORB;
        features.space_end[a][side] = END_ABSORB + (c + a + 2 * side) % 3;
      }
    Pair pair;
    TrainSettings settings = {1e-11, .moments = 2, .layout = c < GRIDS ? LAYOUT_FUSED : 1 + c % 2};
    pair_start_with(&pair, &grid, features, settings, c % 4 < 2 ? FLUX_LAX : FLUX_SPLIT);
    ParticleRates rates[2];
    two_open_stages(&pair, rates);
    assert_at_most(values_difference(&pair), 1e-10);
    assert_at_most(moments_and_projections_difference(&pair), 1e-9);
    assert_near(rates[TRAIN].lost, rates[FULL].lost, 1e-8);
    assert_near(rates[TRAIN].absorbed, rates[FULL].absorbed, 1e-8);
    assert_near(rates[TRAIN].added, rates[FULL].added, 1e-8);
    pair_destroy(&pair);
  }
}

static double particles(const Pair *pair) {
  double *density = SCRATCH(double, pair->space->points), sum = 0;
  pair->f[TRAIN]->methods->moments(pair->f[TRAIN], &(Moments){.density = density});
  for (int i = 0; i < pair->space->points; i++) sum += density[i] * pair->space->weight[i];
  team_sum(&world, &sum, 1);
  return sum;
}

/* Tails at the velocity ends make S F large, so that |T| needs many terms and is compressed on its own. */
static void a_kink_of_high_rank_keeps_the_tolerance_and_the_particles(void **state) {
  (void)state;
  SCRATCH_SCOPE;
  const Grid grid = {1,
                     1,
                     3,
                     {AXIS(AT_Y, 24, 0, M_PI), AXIS(AT_VX, 24, -1.5, 1.5), AXIS(AT_VY, 24, -2, 2)},
                     {AT_VX, AT_Y, AT_VY}};
  const double h = 0.002, tolerance = 1e-6;
  Pair pair;
  pair_start(&pair, &grid, (TrainSettings){tolerance, .moments = 2}, FLUX_UPWIND);
  Distribution *f = pair.f[TRAIN];
  double before = particles(&pair);
  ParticleRates rates[2];
  for (int s = 0; s < 2; s++) {
    assert_ok(pair.f[s]->methods->stage(
        pair.f[s], &(Stage){STATE_FIRST, STATE_NOW, .h = h / 2, .terms = vlasov_terms(pair.force)}));
    assert_ok(pair.f[s]->methods->stage(
        pair.f[s], &(Stage){STATE_NOW, STATE_FIRST, 0, h, vlasov_terms(pair.force), .rates = &rates[s]}));
  }
  assert_at_most(values_difference(&pair), 2 * tolerance);
  assert_near(rates[TRAIN].lost / rates[FULL].lost, 1, 1e-3);
  assert_near((particles(&pair) + h * rates[TRAIN].lost) / before, 1, 1e-13);
  assert_true(f->methods->storage(f).compression > 1);
  pair_destroy(&pair);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_layout_and_method_does_what_the_full_grid_does),
      cmocka_unit_test(walls_sources_and_relativity_do_what_the_full_grid_does),
      cmocka_unit_test(a_kink_of_high_rank_keeps_the_tolerance_and_the_particles)};
  return RUN_TESTS(tests);
}
