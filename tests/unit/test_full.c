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
  int n, velocity_points, points, own_points;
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

static double heating(void *context, const double at[COORDINATE_COUNT]) {
  return (1 + 5 * at[AT_TIME]) * rough(context, at) * cos(at[AT_VX] + at[AT_X] + 2 * at[AT_Y]);
}

/* A grid is cut in one of these ways: in space alone; along the first, the last, and all velocity axes; and
 * in two along velocity and otherwise in space. Some leave processes over. */
enum { IN_SPACE, FIRST_AXIS, LAST_AXIS, ALL_AXES, MIXED, CUTS };

static BlockPlan plan_of(const Species *species, int cut) {
  BlockPlan plan = {world.size, {1, 1, 1}};
  const int last = species->velocity_axes - 1;
  for (int a = 0; a <= last; a++) {
    if (cut == IN_SPACE || (cut != ALL_AXES && a != (cut == LAST_AXIS ? last : 0))) continue;
    const int most = cut == MIXED ? 2 : cut == ALL_AXES ? 2 + a : plan.space_parts;
    plan.parts[a] = min_int(min_int(most, plan.space_parts), species->velocity[a].cells);
    plan.space_parts /= plan.parts[a];
  }
  return plan;
}

/* Cases take the ways in turn, and the number of processes says where they begin. */
static int next_cut(void) {
  static int taken;
  return (world.size + taken++) % CUTS;
}

typedef struct {
  Flux flux;
  double inverse_light_speed;
  enum { NO_SOURCE, STEADY_SOURCE, CHANGING_SOURCE } source;
} Physics;

/* The species gets the ends of the grid's axes. */
static Case *case_create(const Grid *grid, Physics physics, int cut) {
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
  for (int a = 0; a < grid->space_axes; a++)
    memcpy(c->species.space_end[a], grid->axis[a].end, sizeof grid->axis[a].end);
  c->species.inverse_light_speed = physics.inverse_light_speed;
  if (physics.source != NO_SOURCE)
    c->species.source =
        (Function){.evaluate = heating,
                   .arguments = (1U << (physics.source == CHANGING_SOURCE ? COORDINATE_COUNT : AT_TIME)) - 1,
                   .origin = "the source"};
  c->own_points = c->space->points * c->velocity_points;
  c->f = full_distribution_create_in_blocks(c->space, &c->species, physics.flux, STATE_COUNT,
                                            plan_of(&c->species, cut));
  assert_ok(c->f->methods->start(c->f));
  return c;
}

static void case_destroy(Case *c) {
  c->f->methods->destroy(c->f);
  mesh_destroy(&c->space);
  free(c);
}

/* Where the k-th of this process's values stands in the whole grid. */
static int own_index(const Case *c, int k) {
  const int in_cell = c->space->nodes * c->velocity_points;
  return mesh_cell_number(c->space, k / in_cell) * in_cell + k % in_cell;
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

static double gamma_at(const Case *c, const double at[COORDINATE_COUNT]) {
  const double u = sqrt(at[AT_VX] * at[AT_VX] + at[AT_VY] * at[AT_VY] + at[AT_VZ] * at[AT_VZ]);
  return hypot(1, u * c->species.inverse_light_speed);
}

/* G = f / gamma, at node j of the cell beyond a wall; the point i is in the cell before it. */
static double beyond_wall(const Case *c, int a, Side side, const double *g, int i, int j) {
  const Axis *axis = &c->grid->axis[a];
  const int node = node_of(c, a, i);
  if (axis->end[side] == END_RESERVOIR) {
    double at[COORDINATE_COUNT] = {0};
    const double root_weight = locate(c, i + (j - node) * c->node_stride[a], at);
    at[axis->coordinate] = side == BELOW ? axis->lower : axis->upper;
    return root_weight * rough(NULL, at) / gamma_at(c, at);
  }
  if (axis->end[side] != END_REFLECT) return 0;
  int v = c->grid->space_axes;
  while (axis_component(&c->grid->axis[v]) != axis_component(axis)) v++;
  return g[i + (c->n - 1 - j - node) * c->node_stride[a] +
           (c->n - 1 - 2 * node_of(c, v, i)) * c->node_stride[v] +
           (c->grid->axis[v].cells - 1 - 2 * cell_of(c, v, i)) * c->cell_stride[v]];
}

static double apply(const Case *c, int a, const Stencil *stencil, const double *f, int i) {
  const Axis *axis = &c->grid->axis[a];
  const int cell = cell_of(c, a, i), node = node_of(c, a, i);
  const double(*blocks[3])[MAX_NODES] = {stencil->next[BELOW], stencil->own, stencil->next[ABOVE]};
  double sum = 0;
  for (int step = -1; step <= 1; step++) {
    const int next = (cell + step + axis->cells) % axis->cells;
    const bool outside = !axis_is_periodic(axis) && next != cell + step;
    for (int j = 0; j < c->n; j++)
      sum += blocks[step + 1][node][j] *
             (outside ? beyond_wall(c, a, step < 0 ? BELOW : ABOVE, f, i, j)
                      : f[i + (next - cell) * c->cell_stride[a] + (j - node) * c->node_stride[a]]);
  }
  return sum;
}

/* Along one axis, T D f + |T| S f: the electric part of T acts on f, and the rest on G = f / gamma. */
static double axis_term(const Case *c, int a, const Stencil stencil[2], const ForceExtremes *extremes,
                        const double *f, const double *g, int i, const double at[COORDINATE_COUNT]) {
  const Axis *axis = &c->grid->axis[a];
  const int x = axis_component(axis), y = (x + 1) % 3, z = (x + 2) % 3;
  const double *v = at + AT_VX, ratio = c->species.charge / c->species.mass;
  const double d_g = apply(c, a, &stencil[0], g, i), s_g = apply(c, a, &stencil[1], g, i);
  if (!axis_is_velocity(axis)) return v[x] * d_g + fabs(v[x]) * s_g;

  const double e = ratio * field(x, at), first = ratio * v[y] * field(3 + z, at),
               second = -ratio * v[z] * field(3 + y, at);
  const double central = e * apply(c, a, &stencil[0], f, i) + (first + second) * d_g,
               s_f = apply(c, a, &stencil[1], f, i);
  if (c->f->flux == FLUX_LAX)
    return central + force_lax_speed(&c->species, extremes, a - c->grid->space_axes) * s_f;
  if (c->f->flux == FLUX_UPWIND && c->species.inverse_light_speed == 0)
    return central + fabs(e + first + second) * s_f;
  return central + fabs(e) * s_f + (fabs(first) + fabs(second)) * s_g;
}

/* The sum over axes and the source; and what each kind of term does to the particles. */
static double *right_hand_side(const Case *c, const ForceExtremes *extremes, const double *f, double time,
                               ParticleRates *rates) {
  double *rate = SCRATCH(double, c->points), *g = SCRATCH(double, c->points);
  double at[COORDINATE_COUNT] = {[AT_TIME] = c->species.source.arguments >> AT_TIME ? time : 0};
  Stencil stencils[MAX_AXES][2];
  for (int a = 0; a < c->grid->axes; a++) {
    stencils[a][0] = stencil_central(&c->grid->axis[a], &c->space->gauss);
    stencils[a][1] = stencil_dissipative(&c->grid->axis[a], &c->space->gauss);
  }
  for (int i = 0; i < c->points; i++) {
    locate(c, i, at);
    g[i] = f[i] / gamma_at(c, at);
  }
  *rates = (ParticleRates){0};
  for (int i = 0; i < c->points; i++) {
    const double root_weight = locate(c, i, at);
    rate[i] = c->species.source.evaluate ? root_weight * heating(NULL, at) : 0;
    rates->added += root_weight * rate[i];
    for (int a = 0; a < c->grid->axes; a++) {
      const double term = axis_term(c, a, stencils[a], extremes, f, g, i, at);
      *(a < c->grid->space_axes ? &rates->absorbed : &rates->lost) -= root_weight * term;
      rate[i] += term;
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
  for (int i = 0; i < c->own_points; i++) assert_near(held[i], whole[own_index(c, i)], tolerance);
}

enum { DENSITY = 3, SQUARE, MOMENTUM, MOMENTS = MOMENTUM + 3 }; /* after the components of the flow */

static void assert_moment(const Case *c, const double *whole, int moment, const double *values) {
  double correction = 0;
  for (int a = 0; a < c->species.velocity_axes; a++)
    correction += c->n == 1 ? pow(axis_width(&c->species.velocity[a]), 2) / 12 : 0;
  for (int point = 0; point < c->space->points; point++) {
    double sum = 0, at[COORDINATE_COUNT] = {0}, *v = at + AT_VX;
    for (int k = 0, i = own_index(c, point * c->velocity_points); k < c->velocity_points; k++, i++) {
      double mass = locate(c, i, at) * whole[i];
      const double gamma = gamma_at(c, at), square = v[0] * v[0] + v[1] * v[1] + v[2] * v[2] + correction;
      double factor[] = {v[0] / gamma, v[1] / gamma, v[2] / gamma, 1, 2 * square / (gamma + 1),
                         v[0],         v[1],         v[2]};
      sum += mass * factor[moment];
    }
    assert_near(values[point], sum / c->space->weight[point], 1e-10);
  }
}

typedef struct {
  int count;
  Stage stage[3];
} Scheme;

static const Scheme midpoint = {2,
                                {{.out = STATE_FIRST, .input = STATE_NOW, .h = 0.01},
                                 {.out = STATE_NOW, .input = STATE_FIRST, .h = 0.02}}};
static const Scheme third_order = {
    3,
    {{.out = STATE_FIRST, .input = STATE_NOW, .blend = 1, .h = 0.02},
     {.out = STATE_SECOND, .input = STATE_FIRST, .blend = 0.25, .h = 0.005},
     {.out = STATE_NOW, .input = STATE_SECOND, .blend = 2.0 / 3, .h = 0.04 / 3}}};

/* What each stage gives on the whole grid. Stage s is at the time s. */
typedef struct {
  double *out[3];
  ParticleRates rates[3];
} Results;

static Results plain_stages(const Case *c, const Scheme *scheme) {
  const Force force = sample_force(c);
  const ForceExtremes extremes = force_extremes(c->space, &force);
  double *state[STATE_COUNT] = {sample_whole(c, 1)};
  Results results = {0};
  for (int s = 0; s < scheme->count; s++) {
    const Stage *stage = &scheme->stage[s];
    const double *source = state[stage->input];
    double *out = results.out[s] = right_hand_side(c, &extremes, source, s, &results.rates[s]);
    for (int i = 0; i < c->points; i++)
      out[i] = (1 - stage->blend) * state[STATE_NOW][i] + stage->blend * source[i] + stage->h * out[i];
    state[stage->out] = out;
  }
  return results;
}

static void assert_stages_give(const Case *c, const Scheme *scheme, const Results *results) {
  SCRATCH_SCOPE;
  const Force force = sample_force(c);
  double *flow[3] = {0};
  for (int k = 0; k < 3; k++) flow[k] = force.e[k] ? SCRATCH(double, c->space->points) : NULL;
  for (int s = 0; s < scheme->count; s++) {
    ParticleRates rates = {NAN, NAN, NAN};
    Stage stage = scheme->stage[s];
    stage.terms = vlasov_terms(force);
    if (c->species.source.evaluate) terms_add(&stage.terms, (Term){.kind = TERM_SOURCE, .occasion.time = s});
    stage.flow = flow;
    stage.rates = &rates;
    assert_ok(c->f->methods->stage(c->f, &stage));
    assert_near(rates.lost, results->rates[s].lost, 1e-9);
    assert_near(rates.absorbed, results->rates[s].absorbed, 1e-9);
    assert_near(rates.added, results->rates[s].added, 1e-9);
    for (int k = 0; k < 3; k++)
      if (flow[k]) assert_moment(c, results->out[s], k, flow[k]);
  }
  assert_holds(c, results->out[scheme->count - 1], 1e-13);
}

/* Runs the stages on the whole grid, and on the distribution. */
static void assert_stages_agree(const Grid *grid, Physics physics, const Scheme *scheme) {
  SCRATCH_SCOPE;
  Case *c = case_create(grid, physics, next_cut());
  const Results results = plain_stages(c, scheme);
  assert_stages_give(c, scheme, &results);
  case_destroy(c);
}

static void upwind_stages_follow_the_scheme(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) assert_stages_agree(&grids[g], (Physics){.flux = FLUX_UPWIND}, &midpoint);
}

static void lax_stages_follow_the_scheme(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) assert_stages_agree(&grids[g], (Physics){.flux = FLUX_LAX}, &midpoint);
}

static void split_and_blended_stages_follow_the_scheme(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) assert_stages_agree(&grids[g], (Physics){.flux = FLUX_SPLIT}, &third_order);
}

static Grid with_symmetric_velocity(Grid grid) {
  for (int a = grid.space_axes; a < grid.axes; a++) grid.axis[a].lower = -grid.axis[a].upper;
  return grid;
}

/* Over the grids, each kind of wall comes at each end and beside a periodic axis. */
static Grid with_walls(int g) {
  Grid grid = with_symmetric_velocity(grids[g]);
  for (int a = 0; a < grid.space_axes; a++)
    for (int side = BELOW; side <= ABOVE; side++)
      if (a != 1 || g % 2) grid.axis[a].end[side] = (End)(END_ABSORB + (g + a + side * (1 + g / 3)) % 3);
  return grid;
}

static void walls_and_sources_follow_the_scheme(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) {
    const Grid grid = with_walls(g);
    assert_stages_agree(&grid, (Physics){.source = g % 2 ? STEADY_SOURCE : CHANGING_SOURCE},
                        g % 3 ? &midpoint : &third_order);
  }
}

static void relativistic_stages_follow_the_scheme(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) {
    const Grid grid = with_walls(g);
    assert_stages_agree(
        &grid, (Physics){.flux = g % 2 ? FLUX_UPWIND : FLUX_SPLIT, .inverse_light_speed = 0.7}, &midpoint);
    assert_stages_agree(&grids[g], (Physics){.flux = FLUX_LAX, .inverse_light_speed = 0.7}, &midpoint);
  }
}

/* The first grid has several tiles in one sweep. The others take two sweeps. */
static void a_stage_in_cache_tiles_follows_the_scheme(void **unused) {
  (void)unused;
  const Grid tiled[] = {{4, 1, 3, {AXIS(AT_X, 3, 0, 3), AXIS(AT_VX, 19, -2, 3), AXIS(AT_VY, 13, -3, 2)}},
                        {4, 1, 3, {AXIS(AT_X, 3, 0, 3), AXIS(AT_VX, 2, -2, 3), AXIS(AT_VY, 139, -3, 20)}}};
  for (int g = 0; g < 2; g++) assert_stages_agree(&tiled[g], (Physics){0}, &midpoint);
  const Grid many_nodes = {
      4, 2, 4, {AXIS(AT_X, 2, 0, 3), AXIS(AT_Y, 2, 0, 3), AXIS(AT_VX, 8, -2, 3), AXIS(AT_VY, 5, -3, 2)}};
  assert_stages_agree(&many_nodes, (Physics){.inverse_light_speed = 0.7, .source = STEADY_SOURCE}, &midpoint);
}

static void assert_moments(const Case *c) {
  SCRATCH_SCOPE;
  double *whole = sample_whole(c, 1), *out[MOMENTS], square_norm = 0;
  for (int m = 0; m < MOMENTS; m++) out[m] = SCRATCH(double, c->space->points);
  c->f->methods->moments(c->f, &(Moments){out[DENSITY],
                                          {out[0], out[1], out[2]},
                                          out[SQUARE],
                                          {out[MOMENTUM], out[MOMENTUM + 1], out[MOMENTUM + 2]}});
  for (int m = 0; m < MOMENTS; m++) assert_moment(c, whole, m, out[m]);
  for (int i = 0; i < c->points; i++) square_norm += whole[i] * whole[i];
  assert_near(c->f->methods->norm(c->f), sqrt(square_norm), 1e-12);

  const int last = c->species.velocity_axes - 1;
  const Axis *axis = &c->species.velocity[last];
  double *u = SCRATCH(double, (size_t)axis->cells * c->n);
  for (int i = 0; i < axis->cells * c->n; i++) u[i] = axis_node(axis, &c->space->gauss, i / c->n, i % c->n);
  VelocityWeight weight[2] = {{.over_gamma = true}};
  weight[0].along[last] = weight[1].along[last] = u;
  c->f->methods->integrals(c->f, STATE_NOW, 2, weight, out);
  assert_moment(c, whole, axis_component(axis), out[0]);
  assert_moment(c, whole, MOMENTUM + axis_component(axis), out[1]);
}

static void moments_and_norm_are_the_gauss_sums(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) {
    Case *c = case_create(&grids[g], (Physics){.inverse_light_speed = g % 2 * 0.7}, next_cut());
    assert_moments(c);
    case_destroy(c);
  }
}

static void assert_projection(const Case *c, const double *whole, int a) {
  const int length = c->grid->axis[a].cells * c->n, count = c->space->points * length;
  double *rest = SCRATCH(double, count), at[COORDINATE_COUNT] = {0};
  c->f->methods->project(c->f, a - c->grid->space_axes, rest);
  for (int k = 0; k < c->own_points; k++) {
    int i = own_index(c, k), point = k / c->velocity_points, node = node_of(c, a, i);
    double kept = c->space->weight[point] * axis_weight(&c->grid->axis[a], &c->space->gauss, node);
    rest[point * length + cell_of(c, a, i) * c->n + node] -= locate(c, i, at) * whole[i] / kept;
  }
  for (int k = 0; k < count; k++) assert_near(rest[k], 0, 1e-12);
}

static void a_projection_integrates_the_other_velocities(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) {
    SCRATCH_SCOPE;
    Case *c = case_create(&grids[g], (Physics){0}, next_cut());
    const double *whole = sample_whole(c, 1);
    for (int a = grids[g].space_axes; a < grids[g].axes; a++) assert_projection(c, whole, a);
    case_destroy(c);
  }
}

static void the_mirror_negates_every_velocity(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) {
    SCRATCH_SCOPE;
    const Grid symmetric = with_symmetric_velocity(grids[g]);
    Case *c = case_create(&symmetric, (Physics){0}, next_cut());
    double *start = sample_whole(c, 1), *image = sample_whole(c, -1), distance = NAN, square = 0;
    c->f->methods->mirror(c->f);
    assert_holds(c, image, 1e-14);
    for (int i = 0; i < c->points; i++) square += pow(image[i] - start[i], 2);
    assert_ok(c->f->methods->distance_from_start(c->f, NULL, &distance));
    assert_near(distance, sqrt(square), 1e-12);
    case_destroy(c);
  }
}

/* An archive of one array, the whole grid, of which each process reads or writes its own part. */
typedef struct {
  Archive base;
  const Case *c;
  double *values;
} Shelf;

/* Where the k-th of a slab's values stands in the whole array. */
static int64_t slab_place(const Slab *slab, int64_t k) {
  int64_t place = 0, stride = 1;
  for (int d = slab->dimensions - 1; d >= 0; k /= slab_held(slab, d), stride *= slab->size[d--]) {
    const IndexRuns *held = &slab->held[d];
    const Range *run = held->run;
    int64_t index = k % slab_held(slab, d);
    for (; index >= run->count * held->unit; run++) index -= run->count * held->unit;
    place += (run->first * held->unit + index) * stride;
  }
  return place;
}

static int64_t shelf_values(Archive *archive, const char *name, const Slab *slab) {
  const Case *c = ((Shelf *)archive)->c;
  assert_string_equal(name, "f");
  assert_int_equal(slab->dimensions, 1 + c->species.velocity_axes);
  assert_int_equal(slab->size[0] * c->velocity_points, c->points);
  int64_t count = slab_held(slab, 0);
  for (int a = 1; a < slab->dimensions; a++) {
    assert_int_equal(slab->size[a], c->species.velocity[a - 1].cells * c->n);
    count *= slab_held(slab, a);
  }
  return count;
}

static Status shelf_put(Archive *archive, const char *name, const Slab *slab, const double *values) {
  Shelf *shelf = (Shelf *)archive;
  memset(shelf->values, 0, shelf->c->points * sizeof *values);
  for (int64_t k = shelf_values(archive, name, slab) - 1; k >= 0; k--)
    shelf->values[slab_place(slab, k)] = values[k];
  team_sum(&world, shelf->values, shelf->c->points);
  return STATUS_OK;
}

static Status shelf_get(Archive *archive, const char *name, const Slab *slab, double *values) {
  for (int64_t k = shelf_values(archive, name, slab) - 1; k >= 0; k--)
    values[k] = ((Shelf *)archive)->values[slab_place(slab, k)];
  return STATUS_OK;
}

static void files_hold_the_order_of_values(void **unused) {
  (void)unused;
  for (int g = 0; g < GRIDS; g++) {
    SCRATCH_SCOPE;
    Case *c = case_create(&grids[g], (Physics){0}, next_cut());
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
  Case *c = case_create(&grids[0], (Physics){0}, MIXED);
  c->species.start.evaluate = pole_in_last_cell;
  assert_int_equal(c->f->methods->start(c->f), STATUS_REFUSED);
  assert_non_null(strstr(status_message(), "infinite"));
  case_destroy(c);
}

static void a_source_that_is_not_finite_fails_the_stage_for_all(void **unused) {
  (void)unused;
  Case *c = case_create(&grids[0], (Physics){.source = STEADY_SOURCE}, MIXED);
  c->species.source.evaluate = pole_in_last_cell;
  Stage stage = midpoint.stage[0];
  stage.terms = (TermList){2, {{.kind = TERM_STREAMING}, {.kind = TERM_SOURCE}}};
  assert_int_equal(c->f->methods->stage(c->f, &stage), STATUS_REFUSED);
  assert_non_null(strstr(status_message(), "the source is infinite"));
  case_destroy(c);
}

static void the_estimate_of_memory_covers_the_states_of_any_grid(void **unused) {
  (void)unused;
  Case *c = case_create(&grids[2], (Physics){0}, IN_SPACE);
  Species huge = c->species;
  huge.velocity[0].cells = huge.velocity[1].cells = 2000000000;
  const double states =
      2.0 * c->space->cells * c->space->nodes * species_velocity_points(&huge, 1) * sizeof(double);
  double bytes = full_distribution_bytes(c->space, &huge, 2);
  team_sum(&world, &bytes, 1);
  assert_at_most(states, bytes);
  case_destroy(c);
}

/* The share of the grid in the largest block, times the number of processes. */
static double imbalance(int processes, int space_cells) {
  const Team team = {MPI_COMM_NULL, 0, processes};
  const Axis y = AXIS(AT_Y, space_cells, 0, 1);
  const Species species = {.velocity_axes = 2,
                           .velocity = {AXIS(AT_VX, 256, -1, 1), AXIS(AT_VY, 256, -1, 1)}};
  Mesh *space = mesh_create(&team, &y, 1, 1);
  const double share =
      block_plan_values(space, &species).in_all / (space_cells * 2 * species_velocity_points(&species, 1));
  mesh_destroy(&space);
  return share * processes;
}

static void blocks_use_more_processes_than_there_are_cells_of_space(void **unused) {
  (void)unused;
  assert_near(imbalance(1024, 32), 1, 1e-12);
  assert_near(imbalance(2, 1), 1, 1e-12);
  assert_at_most(imbalance(1021, 32), 1.15);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(upwind_stages_follow_the_scheme),
      cmocka_unit_test(lax_stages_follow_the_scheme),
      cmocka_unit_test(split_and_blended_stages_follow_the_scheme),
      cmocka_unit_test(walls_and_sources_follow_the_scheme),
      cmocka_unit_test(relativistic_stages_follow_the_scheme),
      cmocka_unit_test(a_stage_in_cache_tiles_follows_the_scheme),
      cmocka_unit_test(a_source_that_is_not_finite_fails_the_stage_for_all),
      cmocka_unit_test(blocks_use_more_processes_than_there_are_cells_of_space),
      cmocka_unit_test(moments_and_norm_are_the_gauss_sums),
      cmocka_unit_test(a_projection_integrates_the_other_velocities),
      cmocka_unit_test(the_mirror_negates_every_velocity),
      cmocka_unit_test(files_hold_the_order_of_values),
      cmocka_unit_test(a_start_that_is_not_finite_is_refused_by_all),
      cmocka_unit_test(the_estimate_of_memory_covers_the_states_of_any_grid)};
  return RUN_TESTS(tests);
}
