/* The full grid's stages against the scheme written out point by point, on the whole grid. */
#include <math.h>
#include <string.h>

#include "../support/full_case.h"
#include "../support/harness.h"
#include "../support/terms.h"
#include "base/memory.h"
#include "vlasov/force.h"

/* Components 0 to 2 are E, and 3 to 5 are B. */
static double field(int component, const double at[COORDINATE_COUNT]) {
  return sin(1 + component + 2 * at[AT_X] + 3 * at[AT_Y] - 5 * at[AT_Z]);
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

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(upwind_stages_follow_the_scheme),
                                     cmocka_unit_test(lax_stages_follow_the_scheme),
                                     cmocka_unit_test(split_and_blended_stages_follow_the_scheme),
                                     cmocka_unit_test(walls_and_sources_follow_the_scheme),
                                     cmocka_unit_test(relativistic_stages_follow_the_scheme),
                                     cmocka_unit_test(a_stage_in_cache_tiles_follows_the_scheme),
                                     cmocka_unit_test(a_source_that_is_not_finite_fails_the_stage_for_all)};
  return RUN_TESTS(tests);
}
