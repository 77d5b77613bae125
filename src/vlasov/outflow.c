#include "vlasov/outflow.h"

#include <math.h>

#include "base/memory.h"

void outflow_tell_source(const Function *source, const Outflows *outflows) {
  for (int r = 0; r < source->readings; r++) {
    Reading *reading = &source->reading[r];
    reading->value = 0;
    for (int a = 0; a < 3; a++)
      for (Side side = BELOW; side <= ABOVE; side++)
        reading->value += outflows->through[reading->species][a][side];
  }
}

void outflow_tell_reservoir(const Function *incoming, const Outflows *outflows, const Mesh *space, int axis,
                            Side side) {
  const double area = mesh_volume(space) / axis_length(&space->axis[axis]);
  for (int r = 0; r < incoming->readings; r++)
    incoming->reading[r].value = outflows->through[incoming->reading[r].species][axis][side] / area;
}

/* max(v . n, 0), for the outward normal n of an end. */
static VelocityWeight outward_speed(const Distribution *f, int axis, Side side) {
  const Gauss *gauss = &f->space->gauss;
  const int n = gauss->count;
  VelocityWeight weight = {.over_gamma = f->species->inverse_light_speed > 0};
  for (int a = 0; a < f->species->velocity_axes; a++) {
    const Axis *v = &f->species->velocity[a];
    if (axis_component(v) != axis_component(&f->space->axis[axis])) continue;
    double *table = SCRATCH(double, (size_t)v->cells *n);
    for (int i = 0; i < v->cells * n; i++)
      table[i] = fmax((side == BELOW ? -1 : 1) * axis_node(v, gauss, i / n, i % n), 0);
    weight.along[a] = table;
  }
  return weight;
}

/* This process's part of the integral of u over an end. */
static double integral_over_end(const Mesh *space, int axis, Side side, const double *u) {
  const Gauss *gauss = &space->gauss;
  const double *trace = side == BELOW ? gauss->at_lower : gauss->at_upper;
  double sum = 0;
  for (int i = 0; i < space->points; i++) {
    if (space->neighbour[axis][side][i / space->nodes] != NO_CELL) continue;
    const int node = i / space->node_stride[axis] % gauss->count;
    sum += space->weight[i] / axis_weight(&space->axis[axis], gauss, node) * trace[node] * u[i];
  }
  return sum;
}

void outflow_by_integrals(Distribution *f, State state, double through[3][2]) {
  SCRATCH_SCOPE;
  double *flux = SCRATCH(double, f->space->points);
  for (int a = 0; a < 3; a++)
    for (Side side = BELOW; side <= ABOVE; side++) {
      through[a][side] = 0;
      if (!outflow_passes(f->species, a, side)) continue;
      const VelocityWeight speed = outward_speed(f, a, side);
      f->methods->integrals(f, state, 1, &speed, &flux);
      through[a][side] = integral_over_end(f->space, a, side, flux);
    }
  team_sum(f->space->team, (double *)through, 6);
}
