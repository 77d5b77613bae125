#include "full_case.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "harness.h"
#include "terms.h"

const Grid grids[GRIDS] = {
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

double rough(void *context, const double at[COORDINATE_COUNT]) {
  (void)context;
  double phase = 0;
  for (int c = 0; c < AT_TIME; c++) phase += (3.7 + c) * at[c];
  return 1 + sin(phase * phase);
}

double heating(void *context, const double at[COORDINATE_COUNT]) {
  return (1 + 5 * at[AT_TIME]) * rough(context, at) * cos(at[AT_VX] + at[AT_X] + 2 * at[AT_Y]);
}

double pole_in_last_cell(void *context, const double at[COORDINATE_COUNT]) {
  (void)context;
  return at[AT_X] > 1.7 ? INFINITY : 1;
}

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

int next_cut(void) {
  static int taken;
  return (world.size + taken++) % CUTS;
}

Case *case_create(const Grid *grid, Physics physics, int cut) {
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

void case_destroy(Case *c) {
  c->f->methods->destroy(c->f);
  mesh_destroy(&c->space);
  free(c);
}

int own_index(const Case *c, int k) {
  const int in_cell = c->space->nodes * c->velocity_points;
  return mesh_cell_number(c->space, k / in_cell) * in_cell + k % in_cell;
}

int cell_of(const Case *c, int a, int i) {
  return i / c->cell_stride[a] % c->grid->axis[a].cells;
}

int node_of(const Case *c, int a, int i) {
  return i / c->node_stride[a] % c->n;
}

double locate(const Case *c, int i, double at[COORDINATE_COUNT]) {
  double weight = 1;
  for (int a = 0; a < c->grid->axes; a++) {
    const Axis *axis = &c->grid->axis[a];
    at[axis->coordinate] = axis_node(axis, &c->space->gauss, cell_of(c, a, i), node_of(c, a, i));
    weight *= axis_weight(axis, &c->space->gauss, node_of(c, a, i));
  }
  return sqrt(weight);
}

double *sample_whole(const Case *c, double velocity_sign) {
  double *f = SCRATCH(double, c->points), at[COORDINATE_COUNT] = {0};
  for (int i = 0; i < c->points; i++) {
    f[i] = locate(c, i, at);
    for (int v = AT_VX; v <= AT_VZ; v++) at[v] *= velocity_sign;
    f[i] *= rough(NULL, at);
  }
  return f;
}

double gamma_at(const Case *c, const double at[COORDINATE_COUNT]) {
  const double u = sqrt(at[AT_VX] * at[AT_VX] + at[AT_VY] * at[AT_VY] + at[AT_VZ] * at[AT_VZ]);
  return hypot(1, u * c->species.inverse_light_speed);
}

Grid with_symmetric_velocity(Grid grid) {
  for (int a = grid.space_axes; a < grid.axes; a++) grid.axis[a].lower = -grid.axis[a].upper;
  return grid;
}

void assert_holds(const Case *c, const double *whole, double tolerance) {
  double *held = SCRATCH(double, c->own_points);
  const int cells = c->space->own.count, half = cells / 2;
  c->f->methods->values(c->f, (Range){0, half}, held);
  c->f->methods->values(c->f, (Range){half, cells - half},
                        held + (size_t)half * c->space->nodes * c->velocity_points);
  for (int i = 0; i < c->own_points; i++) assert_near(held[i], whole[own_index(c, i)], tolerance);
}

void assert_moment(const Case *c, const double *whole, int moment, const double *values) {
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
