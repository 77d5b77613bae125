/* The full grid against the scheme written out point by point, which every process evaluates whole. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "../support/harness.h"
#include "../support/terms.h"
#include "base/memory.h"
#include "vlasov/force.h"
#include "vlasov/full/full_distribution.h"

typedef struct {
  int degree, space_axes, axes;
  Axis axis[MAX_AXES];
} Grid;

static const Grid grids[] = {
    {0, 1, 2, {AXIS(AT_X, 5, 0, 2), AXIS(AT_VX, 11, -2, 3)}},
    {1, 1, 2, {AXIS(AT_Z, 1, 0, 2), AXIS(AT_VZ, 1, -1, 2)}},
    {1, 1, 3, {AXIS(AT_Y, 4, 0, 3), AXIS(AT_VX, 5, -2, 3), AXIS(AT_VY, 6, -3, 2)}},
    {0,
     1,
     3,
     {AXIS(AT_Y, 7, 0, 3), AXIS(AT_VY, 47, -2, 3), AXIS(AT_VX, 51, -3, 2)}}, /* several tiles, skewed rows */
    {2, 1, 3, {AXIS(AT_X, 2, -1, 3), AXIS(AT_VZ, 3, -2, 3), AXIS(AT_VX, 1, -3, 2)}},
    {3, 1, 4, {AXIS(AT_Y, 2, 0, 3), AXIS(AT_VZ, 2, -1, 2), AXIS(AT_VX, 1, -2, 3), AXIS(AT_VY, 3, -3, 2)}},
    {4, 2, 4, {AXIS(AT_Y, 2, 0, 3), AXIS(AT_X, 1, 0, 1), AXIS(AT_VX, 2, -2, 3), AXIS(AT_VY, 2, -3, 2)}},
    {1,
     2,
     5,
     {AXIS(AT_X, 4, 0, 3), AXIS(AT_Z, 3, 1, 2), AXIS(AT_VX, 2, -2, 3), AXIS(AT_VY, 1, -3, 2),
      AXIS(AT_VZ, 3, -1, 2)}},
    {1,
     3,
     6,
     {AXIS(AT_Z, 2, 0, 3), AXIS(AT_X, 1, 0, 1), AXIS(AT_Y, 3, 0, 2), AXIS(AT_VY, 2, -2, 3),
      AXIS(AT_VZ, 2, -3, 2), AXIS(AT_VX, 2, -1, 2)}},
};
enum { GRIDS = sizeof grids / sizeof *grids };

/* A distribution, and the whole grid in the order of `values`. */
typedef struct {
  const Grid *grid;
  Mesh *space;
  Species species;
  Distribution *f;
  int n, velocity_points, points, own_first, own_points;
  int cell_stride[MAX_AXES], node_stride[MAX_AXES];
} Case;

static double rough(void *context, const double at[COORDINATE_COUNT]) {
  (void)context;
  double phase = 0;
  for (int c = 0; c < AT_TIME; c++) phase += (3.7 + c) * at[c];
  return 1 + sin(phase * phase);
}

/* Components 0 to 2 are E, and 3 to 5 are B. */
static double field(int component, const double at[COORDINATE_COUNT]) {
  return sin(1 + component + 2 * at[AT_X] + 3 * at[AT_Y] - 5 * at[AT_Z]);
}

static Case *case_create(const Grid *grid, Flux flux) {
  Case *c = NEW(Case, 1);
  *c = (Case){.grid = grid, .n = grid->degree + 1, .points = 1};
  c->space = mesh_create(&world, grid->axis, grid->space_axes, grid->degree);
  c->species = (Species){.charge = -2, .mass = 3, .velocity_axes = grid->axes - grid->space_axes};
  c->species.start = (Function){.evaluate = rough, .origin = "the start"};
  for (int a = grid->axes - 1; a >= grid->space_axes; a--) {
    c->species.velocity[a - grid->space_axes] = grid->axis[a];
    c->node_stride[a] = c->points;
    c->cell_stride[a] = c->points * c->n;
    c->points *= grid->axis[a].cells * c->n;
  }
  c->velocity_points = c->points;
  c->points *= c->space->nodes;
  for (int a = grid->space_axes - 1; a >= 0; a--) {
    c->node_stride[a] = c->space->node_stride[a] * c->velocity_points;
    c->cell_stride[a] = c->points;
    c->points *= grid->axis[a].cells;
  }
  c->own_first = c->space->own.first * c->space->nodes * c->velocity_points;
  c->own_points = c->space->points * c->velocity_points;
  c->f = full_distribution_create(c->space, &c->species, flux, STATE_COUNT);
  assert_ok(c->f->methods->start(c->f));
  return c;
}

static void case_destroy(Case *c) {
  c->f->methods->destroy(c->f);
  mesh_destroy(&c->space);
  free(c);
}

static int cell_of(const Case *c, int a, int i) {
  return i / c->cell_stride[a] % c->grid->axis[a].cells;
}

static int node_of(const Case *c, int a, int i) {
  return i / c->node_stride[a] % c->n;
}

/* Fills in the coordinates of a point, and returns the root of its weight. */
static double locate(const Case *c, int i, double at[COORDINATE_COUNT]) {
  double weight = 1;
  for (int a = 0; a < c->grid->axes; a++) {
    const Axis *axis = &c->grid->axis[a];
    at[axis->coordinate] = axis_node(axis, &c->space->gauss, cell_of(c, a, i), node_of(c, a, i));
    weight *= axis_weight(axis, &c->space->gauss, node_of(c, a, i));
  }
  return sqrt(weight);
}

static double *sample_whole(const Case *c, double velocity_sign) {
  double *f = SCRATCH(double, c->points), at[COORDINATE_COUNT] = {0};
  for (int i = 0; i < c->points; i++) {
    f[i] = locate(c, i, at);
    for (int v = AT_VX; v <= AT_VZ; v++) at[v] *= velocity_sign;
    f[i] *= rough(NULL, at);
  }
  return f;
}

static double apply(const Case *c, int a, const Stencil *stencil, const double *f, int i) {
  const Axis *axis = &c->grid->axis[a];
  const int cell = cell_of(c, a, i), node = node_of(c, a, i);
  const double(*blocks[3])[MAX_NODES] = {stencil->next[BELOW], stencil->own, stencil->next[ABOVE]};
  double sum = 0;
  for (int step = -1; step <= 1; step++) {
    int next = (cell + step + axis->cells) % axis->cells;
    if (axis_is_velocity(axis) && next != cell + step) continue;
    for (int j = 0; j < c->n; j++)
      sum += blocks[step + 1][node][j] *
             f[i + (next - cell) * c->cell_stride[a] + (j - node) * c->node_stride[a]];
  }
  return sum;
}

/* The sum over axes of T D f + |T| S f. */
static double *right_hand_side(const Case *c, const ForceExtremes *extremes, const double *f) {
  double *rate = memset(SCRATCH(double, c->points), 0, c->points * sizeof(double));
  const double ratio = c->species.charge / c->species.mass;
  for (int a = 0; a < c->grid->axes; a++) {
    const Axis *axis = &c->grid->axis[a];
    const Stencil d = stencil_central(axis, &c->space->gauss),
                  s = stencil_dissipative(axis, &c->space->gauss);
    const int x = axis_component(axis), y = (x + 1) % 3, z = (x + 2) % 3;
    for (int i = 0; i < c->points; i++) {
      double at[COORDINATE_COUNT] = {0}, *v = at + AT_VX, term[3] = {0};
      locate(c, i, at);
      term[0] = axis_is_velocity(axis) ? ratio * field(x, at) : v[x];
      if (axis_is_velocity(axis)) term[1] = ratio * v[y] * field(3 + z, at);
      if (axis_is_velocity(axis)) term[2] = -ratio * v[z] * field(3 + y, at);
      double speed = term[0] + term[1] + term[2];
      double size = c->f->flux == FLUX_SPLIT ? fabs(term[0]) + fabs(term[1]) + fabs(term[2]) : fabs(speed);
      if (c->f->flux == FLUX_LAX && axis_is_velocity(axis))
        size = force_lax_speed(&c->species, extremes, a - c->grid->space_axes);
      rate[i] += speed * apply(c, a, &d, f, i) + size * apply(c, a, &s, f, i);
    }
  }
  return rate;
}

static Force sample_force(const Case *c) {
  bool has[3] = {false};
  for (int a = 0; a < c->species.velocity_axes; a++) has[axis_component(&c->species.velocity[a])] = true;
  Force force = {0};
  for (int k = 0; k < 6; k++) {
    double *values = SCRATCH(double, c->space->points), at[COORDINATE_COUNT] = {0};
    for (int point = 0; point < c->space->points; point++) {
      mesh_locate(c->space, point, at);
      values[point] = field(k, at);
    }
    if (k < 3 && has[k]) force.e[k] = values;
    if (k >= 3 && has[(k + 1) % 3] && has[(k + 2) % 3]) force.b[k - 3] = values;
  }
  return force;
}

static void assert_holds(const Case *c, const double *whole, double tolerance) {
  double *held = SCRATCH(double, c->own_points);
  const int cells = c->space->own.count, half = cells / 2;
  c->f->methods->values(c->f, (Range){0, half}, held);
  c->f->methods->values(c->f, (Range){half, cells - half},
                        held + (size_t)half * c->space->nodes * c->velocity_points);
  for (int i = 0; i < c->own_points; i++) assert_near(held[i], whole[c->own_first + i], tolerance);
}

enum { DENSITY = 3, SQUARE = 4 }; /* after the components of the flow */

static void assert_moment(const Case *c, const double *whole, int moment, const double *values) {
  double correction = 0;
  for (int a = 0; a < c->species.velocity_axes; a++)
    correction += c->n == 1 ? pow(axis_width(&c->species.velocity[a]), 2) / 12 : 0;
  for (int point = 0; point < c->space->points; point++) {
    double sum = 0, at[COORDINATE_COUNT] = {0}, *v = at + AT_VX;
    for (int k = 0, i = c->own_first + point * c->velocity_points; k < c->velocity_points; k++, i++) {
      double mass = locate(c, i, at) * whole[i];
      double factor[] = {v[0], v[1], v[2], 1, v[0] * v[0] + v[1] * v[1] + v[2] * v[2] + correction};
      sum += mass * factor[moment];
    }
    assert_near(values[point], sum / c->space->weight[point], 1e-10);
  }
}

static double integral(const Case *c, const double *whole) {
  double sum = 0, at[COORDINATE_COUNT] = {0};
  for (int i = 0; i < c->points; i++) sum += locate(c, i, at) * whole[i];
  return sum;
}

/* Runs the stages on both the distribution and the whole grid. */
static void assert_stages_agree(const Grid *grid, Flux flux, const Stage *stages, int count) {
  SCRATCH_SCOPE;
  Case *c = case_create(grid, flux);
  const Force force = sample_force(c);
  const ForceExtremes extremes = force_extremes(c->space, &force);
  double *state[STATE_COUNT] = {sample_whole(c, 1)}, *flow[3] = {0};
  ParticleRates rates = {.lost = NAN};
  for (int k = 0; k < 3; k++) flow[k] = force.e[k] ? SCRATCH(double, c->space->points) : NULL;
  for (int s = 0; s < count; s++) {
    Stage stage = {stages[s].out, stages[s].source, stages[s].blend, stages[s].h, vlasov_terms(force), flow,
                   &rates};
    assert_ok(c->f->methods->stage(c->f, &stage));

    double *out = right_hand_side(c, &extremes, state[stage.source]);
    assert_near(rates.lost, -integral(c, out), 1e-9);
    for (int i = 0; i < c->points; i++)
      out[i] =
          (1 - stage.blend) * state[STATE_NOW][i] + stage.blend * state[stage.source][i] + stage.h * out[i];
    state[stage.out] = out;
    for (int k = 0; k < 3; k++)
      if (flow[k]) assert_moment(c, out, k, flow[k]);
  }
  assert_holds(c, state[STATE_NOW], 1e-13);
  case_destroy(c);
}

static const Stage midpoint[] = {{.out = STATE_FIRST, .source = STATE_NOW, .h = 0.01},
                                 {.out = STATE_NOW, .source = STATE_FIRST, .h = 0.02}};

static void upwind_stages_follow_the_scheme(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) assert_stages_agree(&grids[g], FLUX_UPWIND, midpoint, 2);
}

static void lax_stages_follow_the_scheme(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) assert_stages_agree(&grids[g], FLUX_LAX, midpoint, 2);
}

static void split_and_blended_stages_follow_the_scheme(void **unused) {
  (void)unused;
  const Stage third_order[] = {{.out = STATE_FIRST, .source = STATE_NOW, .blend = 1, .h = 0.02},
                               {.out = STATE_SECOND, .source = STATE_FIRST, .blend = 0.25, .h = 0.005},
                               {.out = STATE_NOW, .source = STATE_SECOND, .blend = 2.0 / 3, .h = 0.04 / 3}};
  for (int g = 0; g < GRIDS; g++) assert_stages_agree(&grids[g], FLUX_SPLIT, third_order, 3);
}

/* So many space cells lie between neighbours that velocity is swept in two blocks. */
static void a_stage_in_cache_blocks_follows_the_scheme(void **unused) {
  (void)unused;
  const Grid wide = {
      0, 2, 4, {AXIS(AT_X, 1, 0, 1), AXIS(AT_Y, 128, 0, 30), AXIS(AT_VX, 42, -2, 3), AXIS(AT_VY, 51, -3, 2)}};
  assert_stages_agree(&wide, FLUX_UPWIND, midpoint, 2);
}

static void moments_and_norm_are_the_gauss_sums(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) {
    SCRATCH_SCOPE;
    Case *c = case_create(&grids[g], FLUX_UPWIND);
    double *whole = sample_whole(c, 1), *out[SQUARE + 1], square_norm = 0;
    for (int m = 0; m <= SQUARE; m++) out[m] = SCRATCH(double, c->space->points);
    c->f->methods->moments(c->f, &(Moments){out[DENSITY], {out[0], out[1], out[2]}, out[SQUARE]});
    for (int m = 0; m <= SQUARE; m++) assert_moment(c, whole, m, out[m]);
    for (int i = 0; i < c->points; i++) square_norm += whole[i] * whole[i];
    assert_near(c->f->methods->norm(c->f), sqrt(square_norm), 1e-12);
    case_destroy(c);
  }
}

static void assert_projection(const Case *c, const double *whole, int a) {
  const int length = c->grid->axis[a].cells * c->n, count = c->space->points * length;
  double *rest = SCRATCH(double, count), at[COORDINATE_COUNT] = {0};
  c->f->methods->project(c->f, a - c->grid->space_axes, rest);
  for (int k = 0, i = c->own_first; k < c->own_points; k++, i++) {
    int point = k / c->velocity_points, node = node_of(c, a, i);
    double kept = c->space->weight[point] * axis_weight(&c->grid->axis[a], &c->space->gauss, node);
    rest[point * length + cell_of(c, a, i) * c->n + node] -= locate(c, i, at) * whole[i] / kept;
  }
  for (int k = 0; k < count; k++) assert_near(rest[k], 0, 1e-12);
}

static void a_projection_integrates_the_other_velocities(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) {
    SCRATCH_SCOPE;
    Case *c = case_create(&grids[g], FLUX_UPWIND);
    const double *whole = sample_whole(c, 1);
    for (int a = grids[g].space_axes; a < grids[g].axes; a++) assert_projection(c, whole, a);
    case_destroy(c);
  }
}

static void the_mirror_negates_every_velocity(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) {
    SCRATCH_SCOPE;
    Grid symmetric = grids[g];
    for (int a = symmetric.space_axes; a < symmetric.axes; a++)
      symmetric.axis[a].lower = -symmetric.axis[a].upper;
    Case *c = case_create(&symmetric, FLUX_UPWIND);
    double *start = sample_whole(c, 1), *image = sample_whole(c, -1), distance = NAN, square = 0;
    c->f->methods->mirror(c->f);
    assert_holds(c, image, 1e-14);
    for (int i = 0; i < c->points; i++) square += pow(image[i] - start[i], 2);
    assert_ok(c->f->methods->distance_from_start(c->f, &distance));
    assert_near(distance, sqrt(square), 1e-12);
    case_destroy(c);
  }
}

/* An archive of one array, which checks that it is given this process's slab of the whole grid. */
typedef struct {
  Archive base;
  const Case *c;
  double *values;
} Shelf;

static double *shelf_place(Archive *archive, const char *name, const Slab *slab) {
  const Shelf *shelf = (Shelf *)archive;
  const Case *c = shelf->c;
  assert_string_equal(name, "f");
  assert_int_equal(slab->dimensions, 1 + c->species.velocity_axes);
  assert_int_equal(slab->split, 0);
  assert_int_equal(slab->size[0] * c->velocity_points, c->points);
  for (int a = 1; a < slab->dimensions; a++)
    assert_int_equal(slab->size[a], c->species.velocity[a - 1].cells * c->n);
  assert_int_equal(slab->count, c->space->points);
  return shelf->values + slab->first * c->velocity_points;
}

static Status shelf_put(Archive *archive, const char *name, const Slab *slab, const double *values) {
  memcpy(shelf_place(archive, name, slab), values, ((Shelf *)archive)->c->own_points * sizeof *values);
  return STATUS_OK;
}

static Status shelf_get(Archive *archive, const char *name, const Slab *slab, double *values) {
  memcpy(values, shelf_place(archive, name, slab), ((Shelf *)archive)->c->own_points * sizeof *values);
  return STATUS_OK;
}

static void files_hold_the_order_of_values(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) {
    SCRATCH_SCOPE;
    Case *c = case_create(&grids[g], FLUX_UPWIND);
    Shelf saved = {{.put = shelf_put}, c, SCRATCH(double, c->points)};
    assert_ok(c->f->methods->save(c->f, &saved.base));
    assert_holds(c, saved.values, 0);
    Shelf other = {{.get = shelf_get}, c, sample_whole(c, -1)};
    assert_ok(c->f->methods->load(c->f, &other.base));
    assert_holds(c, other.values, 0);
    case_destroy(c);
  }
}

static double pole_in_last_cell(void *context, const double at[COORDINATE_COUNT]) {
  (void)context;
  return at[AT_X] > 1.7 ? INFINITY : 1;
}

static void a_start_that_is_not_finite_is_refused_by_all(void **unused) {
  (void)unused;
  Case *c = case_create(&grids[0], FLUX_UPWIND);
  c->species.start.evaluate = pole_in_last_cell;
  assert_int_equal(c->f->methods->start(c->f), STATUS_REFUSED);
  assert_non_null(strstr(status_message(), "infinite"));
  case_destroy(c);
}

static void the_estimate_of_memory_covers_the_states_of_any_grid(void **unused) {
  (void)unused;
  Case *c = case_create(&grids[2], FLUX_UPWIND);
  Species huge = c->species;
  huge.velocity[0].cells = huge.velocity[1].cells = 2000000000;
  const double states = 2.0 * c->space->points * species_velocity_points(&huge, 1) * sizeof(double);
  assert_at_most(states, full_distribution_bytes(c->space, &huge, 2));
  case_destroy(c);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(upwind_stages_follow_the_scheme),
                                     cmocka_unit_test(lax_stages_follow_the_scheme),
                                     cmocka_unit_test(split_and_blended_stages_follow_the_scheme),
                                     cmocka_unit_test(a_stage_in_cache_blocks_follows_the_scheme),
                                     cmocka_unit_test(moments_and_norm_are_the_gauss_sums),
                                     cmocka_unit_test(a_projection_integrates_the_other_velocities),
                                     cmocka_unit_test(the_mirror_negates_every_velocity),
                                     cmocka_unit_test(files_hold_the_order_of_values),
                                     cmocka_unit_test(a_start_that_is_not_finite_is_refused_by_all),
                                     cmocka_unit_test(the_estimate_of_memory_covers_the_states_of_any_grid)};
  return RUN_TESTS(tests);
}
