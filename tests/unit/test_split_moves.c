/* Drifts and kicks: against the exact motion, and cut into blocks against one process. */
#include <math.h>

#include "../support/harness.h"
#include "base/memory.h"
#include "base/random.h"
#include "fields/vector.h"
#include "vlasov/full/full_distribution.h"
#include "vlasov/full/moves.h"

/* The exact f after a drift or a kick, found by following each point back. */
typedef struct {
  const Species *species;
  double drifted, kicked, e[3], b[3];
} Motion;

static void kick_back(const Motion *motion, double v[3]) {
  enum { STEPS = 6, TERMS = 8 };
  const Species *species = motion->species;
  const double h = -motion->kicked * species->charge / species->mass / STEPS;
  for (int step = 0; step < STEPS; step++) {
    double term[3] = {v[0], v[1], v[2]};
    for (int order = 1; order <= TERMS; order++) {
      double next[3];
      for (int c = 0; c < 3; c++)
        next[c] = h / order *
                  ((order == 1) * motion->e[c] + term[(c + 1) % 3] * motion->b[(c + 2) % 3] -
                   term[(c + 2) % 3] * motion->b[(c + 1) % 3]);
      for (int c = 0; c < 3; c++) v[c] += term[c] = next[c];
    }
  }
}

static double blob(void *context, const double at[COORDINATE_COUNT]) {
  const Motion *motion = context;
  double v[3] = {at[AT_VX], at[AT_VY], at[AT_VZ]};
  if (motion->kicked != 0) kick_back(motion, v);
  return exp(-pow(v[0] - 0.5, 2) / 1.5 - pow(v[1] + 0.4, 2) - pow(v[2] - 0.2, 2) / 2);
}

/* It is smooth when it is reflected, or meets a reservoir or a vacuum: flat on both ends, and zero on the
 * upper one. */
static double stream(void *context, const double at[COORDINATE_COUNT]) {
  const Motion *motion = context;
  const End *end = motion->species->space_end[0];
  double x = at[AT_X] - at[AT_VX] * motion->drifted;
  while ((x < 0 && end[BELOW] == END_REFLECT) || (x > 1 && end[ABOVE] == END_REFLECT)) x = x < 0 ? -x : 2 - x;
  x = end[BELOW] == END_PERIODIC ? 2 * x : fmin(fmax(x, 0), 1);
  return pow(cos(M_PI / 2 * (1 - pow(cos(M_PI / 2 * x), 2))), 2) * exp(-at[AT_VX] * at[AT_VX]);
}

static double error_of(Distribution *f) {
  double distance = 0;
  assert_ok(f->methods->distance_from_start(f, NULL, &distance));
  return distance / f->methods->norm(f);
}

static void a_kick_is_the_exact_turn_and_translation(void **state) {
  (void)state;
  const Axis space = axis_of(AT_X, 1, 0, 1);
  Mesh *mesh = mesh_create(&world, &space, 1, 2);
  for (int draw = 0; draw < 6; draw++) {
    SCRATCH_SCOPE;
    const int axes = draw < 3 ? 2 : 3;
    Species species = {.charge = -2, .mass = 3, .velocity_axes = axes};
    Motion motion = {.species = &species};
    species.start = (Function){.evaluate = blob, .context = &motion};
    Force force = {0};
    for (int c = 0; c < axes; c++)
      species.velocity[(c + draw) % axes] = axis_of((Coordinate)(AT_VX + c), 11 + c, -4.5, 4.5);
    if (draw % 3 == 0) species.velocity[axes - 1].cells = 32; /* which changes the order of the shears */
    for (int k = 0; k < FIELD_COMPONENTS; k++) {
      if (axes == 2 && k > 1 && k < 5) continue;
      double *field = SCRATCH(double, mesh->points), value = random_centred(draw, k);
      for (int i = 0; i < mesh->points; i++) field[i] = value;
      (k < 3 ? force.e : force.b)[k % 3] = field;
      (k < 3 ? motion.e : motion.b)[k % 3] = value;
    }
    Distribution *f = full_distribution_create(mesh, &species, FLUX_UPWIND, 1);
    assert_ok(f->methods->start(f));
    motion.kicked = draw % 2 ? -1.5 : 0.7;
    full_grid_kick(full_distribution_grid(f), &force, motion.kicked, &(MoveResult){0});
    assert_at_most(error_of(f), 1e-2); /* the grid's; a turn that is 0.03 radians off has more */
    f->methods->destroy(f);
  }
  mesh_destroy(&mesh);
}

static double error_of_drift(End lower, End upper, int degree, int cells, double h) {
  Axis space = {AT_X, cells, 0, 1, {lower, upper}};
  Species species = {.charge = 1,
                     .mass = 1,
                     .velocity_axes = 1,
                     .velocity = {axis_of(AT_VX, 45, -2, 2)},
                     .space_end = {{lower, upper}}};
  Motion motion = {.species = &species};
  species.start = (Function){.evaluate = stream, .context = &motion};
  Mesh *mesh = mesh_create(&world, &space, 1, degree);
  Distribution *f = full_distribution_create(mesh, &species, FLUX_UPWIND, 1);
  assert_ok(f->methods->start(f));
  assert_ok(full_grid_drift(full_distribution_grid(f), (Occasion){0}, h, &(MoveResult){0}));
  motion.drifted = h;
  const double error = error_of(f);
  f->methods->destroy(f);
  mesh_destroy(&mesh);
  return error;
}

/* The fastest particles cross the box three times. At the nodes, a projection is even better than that order.
 */
static void a_drift_of_any_length_has_the_order_of_its_degree(void **state) {
  (void)state;
  const End ends[][2] = {{END_PERIODIC, END_PERIODIC},
                         {END_REFLECT, END_REFLECT},
                         {END_REFLECT, END_ABSORB},
                         {END_RESERVOIR, END_REFLECT}};
  for (int k = 0; k < 4; k++)
    for (int degree = 0; degree <= 3; degree++) {
      const double coarse = error_of_drift(ends[k][0], ends[k][1], degree, 20, 1.57),
                   fine = error_of_drift(ends[k][0], ends[k][1], degree, 160, 1.57);
      assert_at_most(degree + 0.7, log2(coarse / fine) / 3);
    }
}

/* ---- Blocks */

static double rough(void *context, const double at[COORDINATE_COUNT]) {
  (void)context;
  double phase = 0;
  for (int c = 0; c < AT_TIME; c++) phase += (c + 1.3) * at[c];
  return 2 + sin(phase) + cos(3 * phase + at[AT_VX] * at[AT_X]);
}

static double particles(Distribution *f) {
  SCRATCH_SCOPE;
  double *density = SCRATCH(double, f->space->points);
  f->methods->moments(f, &(Moments){.density = density});
  return scalar_integral(f->space, density);
}

/* Checks the balance of the particles, the sums and the L2 norm on the way. */
static void move_about(Distribution *f, double h) {
  SCRATCH_SCOPE;
  const Mesh *mesh = f->space;
  const int axes = f->species->velocity_axes;
  Force force = {0};
  MoveResult result = {.density = SCRATCH(double, mesh->points)};
  Moments moments = {.density = SCRATCH(double, mesh->points)};
  for (int k = 0; k < FIELD_COMPONENTS; k++) {
    if (k < 3 ? k >= axes : axes < (k == 5 ? 2 : 3)) continue;
    double *field = SCRATCH(double, mesh->points);
    for (int i = 0; i < mesh->points; i++) field[i] = sin(5 * mesh->position[0][i] + k) * (k < 3 ? 2 : 0.5);
    (k < 3 ? force.e : force.b)[k % 3] = field;
    if (k < 3) result.flow[k] = SCRATCH(double, mesh->points);
    if (k < 3) moments.flow[k] = SCRATCH(double, mesh->points);
  }
  assert_ok(f->methods->start(f));
  for (int kicks = 0; kicks < 2; kicks++) {
    const double before = particles(f), norm = f->methods->norm(f);
    if (kicks)
      full_grid_kick(full_distribution_grid(f), &force, h, &result);
    else
      assert_ok(full_grid_drift(full_distribution_grid(f), (Occasion){0}, h, &result));
    team_sum(mesh->team, &result.particles, 1);
    assert_near(particles(f) + result.particles, before, 2e-14 * before);
    if (kicks || (h > 0 && !species_has_reservoir(f->species))) assert_at_most(f->methods->norm(f), norm);
    f->methods->moments(f, &moments);
    for (int i = 0; i < mesh->points; i++) {
      assert_near(result.density[i], moments.density[i], 1e-12);
      for (int c = 0; c < axes; c++) assert_near(result.flow[c][i], moments.flow[c][i], 1e-12);
    }
  }
}

/* Over the start's. */
static double norm_after_drifts(int degree, double forwards, double backwards) {
  const Axis space = axis_of(AT_X, 7, 0, 7);
  const Species species = {
      .mass = 1, .velocity_axes = 1, .velocity = {axis_of(AT_VX, 20, -1, 1)}, .start = {.evaluate = rough}};
  Mesh *mesh = mesh_create(&world, &space, 1, degree);
  Distribution *f = full_distribution_create(mesh, &species, FLUX_UPWIND, 1);
  assert_ok(f->methods->start(f));
  const double start = f->methods->norm(f);
  assert_ok(full_grid_drift(full_distribution_grid(f), (Occasion){0}, forwards, &(MoveResult){0}));
  assert_ok(full_grid_drift(full_distribution_grid(f), (Occasion){0}, -backwards, &(MoveResult){0}));
  const double end = f->methods->norm(f);
  f->methods->destroy(f);
  mesh_destroy(&mesh);
  return end / start;
}

/* The step of fourth order goes back by 0.12 of the drift before. */
static void a_drift_backwards_undoes_smoothing_but_never_too_much(void **state) {
  (void)state;
  for (int degree = 0; degree <= 4; degree++) {
    const double smoothed = 1 - norm_after_drifts(degree, 1e-4, 0);
    assert_at_most(fabs(1 - norm_after_drifts(degree, 1e-4, 1e-4)), 0.01 * smoothed);
    for (int k = 0; k < 12; k++) {
      const double h = 0.02 * pow(1.7, k);
      assert_at_most(norm_after_drifts(degree, h, 0.12 * h), 1);
    }
  }
}

static const double *values_of(Distribution *f) {
  const Mesh *mesh = f->space;
  double *values =
      SCRATCH(double, mesh->points *(size_t)species_velocity_points(f->species, mesh->gauss.count - 1));
  f->methods->values(f, (Range){0, mesh->own.count}, values);
  return values;
}

/* Random grids and ends, with moves that pass over several blocks. */
static void any_blocks_give_what_one_process_gives(void **state) {
  (void)state;
  const Team alone = team_of(MPI_COMM_SELF);
  for (int draw = 0; draw < 72; draw++) {
    SCRATCH_SCOPE;
    const int axes = 1 + draw % 3, space_axes = 1 + draw / 3 % axes, cut = draw / 18 % (axes + 1);
    const int degree = (int)(random_uniform(draw, 0) * (axes + space_axes > 4   ? 2
                                                        : axes + space_axes > 3 ? 3
                                                                                : 5));
    Species species = {.charge = 1,
                       .mass = 1,
                       .velocity_axes = axes,
                       .start = {.evaluate = rough},
                       .inverse_light_speed = draw % 5 == 0 ? 0.5 : 0};
    Axis space[3];
    for (int a = 0; a < space_axes; a++) {
      space[a] = axis_of((Coordinate)a,
                         1 + (int)(random_uniform(draw, 1 + a) * (axes == 1         ? 70
                                                                  : space_axes == 3 ? 4
                                                                                    : 6)),
                         0, 1);
      for (int side = BELOW; side <= ABOVE && random_uniform(draw, 4 + a) < 0.6; side++)
        space[a].end[side] = species.space_end[a][side] =
            (End)(1 + (int)(3 * random_uniform(draw, 10 + 2 * a + side)));
    }
    for (int a = 0; a < axes; a++)
      species.velocity[a] =
          axis_of((Coordinate)(AT_VX + a),
                  a + 1 == cut ? 9 : 2 + (int)(random_uniform(draw, 20 + a) * 20 / axes / axes), -2, 2);
    BlockPlan plan = {world.size, {1, 1, 1}};
    if (cut > 0) {
      plan.parts[cut - 1] = world.size > 3 && draw % 2 ? 3 : min_int(world.size, 9);
      plan.space_parts = world.size / plan.parts[cut - 1];
    }

    Mesh *mesh = mesh_create(&world, space, space_axes, degree),
         *whole = mesh_create(&alone, space, space_axes, degree);
    Distribution *f = full_distribution_create_in_blocks(mesh, &species, FLUX_UPWIND, 1, plan),
                 *g = full_distribution_create(whole, &species, FLUX_UPWIND, 1);
    const double h = draw % 4 ? 0.3 * random_uniform(draw, 30) : 1.3;
    move_about(f, h);
    move_about(g, h);
    const double *found = values_of(f), *wanted = values_of(g);
    const size_t in_cell = mesh->nodes * (size_t)species_velocity_points(&species, degree);
    for (int cell = 0; cell < mesh->own.count; cell++)
      for (size_t k = 0; k < in_cell; k++)
        assert_near(found[cell * in_cell + k], wanted[mesh_cell_number(mesh, cell) * in_cell + k], 1e-13);
    f->methods->destroy(f);
    g->methods->destroy(g);
    mesh_destroy(&mesh);
    mesh_destroy(&whole);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_kick_is_the_exact_turn_and_translation),
      cmocka_unit_test(a_drift_of_any_length_has_the_order_of_its_degree),
      cmocka_unit_test(a_drift_backwards_undoes_smoothing_but_never_too_much),
      cmocka_unit_test(any_blocks_give_what_one_process_gives),
  };
  return RUN_TESTS(tests);
}
