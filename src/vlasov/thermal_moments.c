/* The central moments come from moments of w = v - (the species' mean velocity over all space). About v = 0,
 * a cold, fast beam would lose its thermal speed to cancellation. Indices count the velocity axes. */
#include "vlasov/thermal_moments.h"

#include <math.h>

#include "base/memory.h"

enum { NO_AXIS = -1, MOST_INTEGRALS = 1 + 3 + 6 + 9 };

/* A list of integrals over velocity, to be taken together. */
typedef struct {
  Distribution *f;
  double mean[3]; /* what w is measured from */
  int count;
  VelocityWeight weight[MOST_INTEGRALS];
  double *out[MOST_INTEGRALS];
} IntegralList;

/* The table whose Gauss sum against f is the exact integral of w^of_w v^of_v f: that product's projection
 * onto the polynomials of each cell. At degree 0 it adds (cell width)^2 / 12 to w^2, as the energy does. */
static const double *exact_factor(const Axis *axis, const Gauss *gauss, double mean, int of_w, int of_v) {
  const Gauss fine = gauss_rule(MAX_DEGREE);
  double *table = SCRATCH(double, (size_t)axis->cells * gauss->count), *next = table;
  for (int cell = 0; cell < axis->cells; cell++)
    for (int node = 0; node < gauss->count; node++) {
      double sum = 0;
      for (int q = 0; q < fine.count; q++) {
        double v = axis_node(axis, &fine, cell, q);
        sum +=
            fine.weight[q] * gauss_lagrange(gauss, node, fine.node[q]) * pow(v - mean, of_w) * pow(v, of_v);
      }
      *next++ = sum / gauss->weight[node];
    }
  return table;
}

/* Lists the integral of w_a w_b w_c f, times the velocity u_along / gamma; NO_AXIS leaves a factor out.
 * Returns the array that will hold it. */
static double *ask(IntegralList *list, int a, int b, int c, int along) {
  const Distribution *f = list->f;
  VelocityWeight *weight = &list->weight[list->count];
  *weight = (VelocityWeight){.over_gamma = along != NO_AXIS};
  for (int i = 0; i < f->species->velocity_axes; i++) {
    int of_w = (a == i) + (b == i) + (c == i), of_v = along == i;
    if (of_w || of_v)
      weight->along[i] = exact_factor(&f->species->velocity[i], &f->space->gauss, list->mean[i], of_w, of_v);
  }
  return list->out[list->count++] = SCRATCH(double, f->space->points);
}

static void integrate(IntegralList *list) {
  list->f->methods->integrals(list->f, STATE_NOW, list->count, list->weight, list->out);
}

/* total / density, kept between two ends. In a vacuum both are round-off, and their ratio means nothing. */
static double mean_within(double total, double density, double lower, double upper) {
  return fmin(fmax(density != 0 ? total / density : 0, lower), upper);
}

static int component_of(const Distribution *f, int axis) {
  return axis_component(&f->species->velocity[axis]);
}

/* The list for a distribution, with the mean of what its velocity axes hold. */
static IntegralList list_for(Distribution *f, const double *density, double *const along[3]) {
  IntegralList list = {.f = f};
  double totals[4] = {0};
  for (int i = 0; i < f->space->points; i++) {
    totals[3] += f->space->weight[i] * density[i];
    for (int c = 0; c < 3; c++)
      if (along[c]) totals[c] += f->space->weight[i] * along[c][i];
  }
  team_sum(f->space->team, totals, 4);
  for (int a = 0; a < f->species->velocity_axes; a++)
    list.mean[a] = mean_within(totals[component_of(f, a)], totals[3], f->species->velocity[a].lower,
                               f->species->velocity[a].upper);
  return list;
}

/* The integrals of w_a f, w_a w_b f and w_a w_b^2 f. */
typedef struct {
  int axes;
  double *first[3], *second[3][3], *third[3][3];
} RawMoments;

/* With d = V - mean, the binomial formula for (w - d)_a (w - d)_b and (w - d)_a (w - d)_b^2. */
static void centre_at(const IntegralList *list, const RawMoments *raw, double n, int i, ThermalMoments *out) {
  const Species *species = list->f->species;
  double d[3] = {0};
  for (int a = 0; a < raw->axes; a++)
    d[a] = mean_within(raw->first[a][i], n, species->velocity[a].lower - list->mean[a],
                       species->velocity[a].upper - list->mean[a]);
  for (int a = 0; a < raw->axes; a++) {
    double cube = 0;
    for (int b = 0; b < raw->axes; b++) {
      double w_a = raw->first[a][i], w_b = raw->first[b][i], w_ab = raw->second[a][b][i];
      out->pressure[component_of(list->f, a)][component_of(list->f, b)][i] =
          species->mass * (w_ab - d[a] * w_b - d[b] * w_a + d[a] * d[b] * n);
      cube += raw->third[a][b][i] - 2 * d[b] * w_ab + d[b] * d[b] * w_a -
              d[a] * (raw->second[b][b][i] - 2 * d[b] * w_b + d[b] * d[b] * n);
    }
    out->heat_flux[component_of(list->f, a)][i] = species->mass / 2 * cube;
  }
}

static void fill_newtonian(Distribution *f, const Moments *moments, ThermalMoments *out) {
  IntegralList list = list_for(f, moments->density, moments->flow);
  RawMoments raw = {.axes = f->species->velocity_axes};
  for (int a = 0; a < raw.axes; a++) {
    raw.first[a] = ask(&list, a, NO_AXIS, NO_AXIS, NO_AXIS);
    for (int b = 0; b < raw.axes; b++) {
      if (b >= a) raw.second[a][b] = raw.second[b][a] = ask(&list, a, b, NO_AXIS, NO_AXIS);
      raw.third[a][b] = ask(&list, a, b, b, NO_AXIS);
    }
  }
  integrate(&list);
  for (int i = 0; i < f->space->points; i++) centre_at(&list, &raw, moments->density[i], i, out);
}

/* The integral of v K f is m c^2 (momentum - flow), since v gamma = u. */
static void fill_relativistic(Distribution *f, const Moments *moments, ThermalMoments *out) {
  const int axes = f->species->velocity_axes;
  const double mass = f->species->mass, c = 1 / f->species->inverse_light_speed;
  IntegralList list = list_for(f, moments->density, moments->momentum);
  const double *w[3] = {0}, *w_v[3][3] = {0};
  for (int a = 0; a < axes; a++) {
    w[a] = ask(&list, a, NO_AXIS, NO_AXIS, NO_AXIS);
    for (int b = 0; b < axes; b++) w_v[a][b] = ask(&list, a, NO_AXIS, NO_AXIS, b);
  }
  integrate(&list);
  for (int i = 0; i < f->space->points; i++) {
    double bulk[3] = {0};
    for (int a = 0; a < axes; a++)
      bulk[a] = mean_within(moments->flow[component_of(f, a)][i], moments->density[i], -c, c);
    for (int a = 0; a < axes; a++) {
      const int along = component_of(f, a);
      double flux = mass * (c * c * (moments->momentum[along][i] - moments->flow[along][i]) -
                            bulk[a] * moments->square[i] / 2);
      for (int b = 0; b < axes; b++) {
        double pressure = mass / 2 * (w_v[a][b][i] - w[a][i] * bulk[b] + (w_v[b][a][i] - w[b][i] * bulk[a]));
        out->pressure[along][component_of(f, b)][i] = pressure;
        flux -= pressure * bulk[b];
      }
      out->heat_flux[along][i] = flux;
    }
  }
}

ThermalMoments thermal_moments(Distribution *f) {
  const int points = f->space->points, axes = f->species->velocity_axes;
  const bool relativistic = f->species->inverse_light_speed > 0;
  ThermalMoments out = {0};
  for (int a = 0; a < axes; a++) {
    out.heat_flux[component_of(f, a)] = SCRATCH(double, points);
    for (int b = a; b < axes; b++)
      out.pressure[component_of(f, a)][component_of(f, b)] =
          out.pressure[component_of(f, b)][component_of(f, a)] = SCRATCH(double, points);
  }

  SCRATCH_SCOPE;
  Moments moments = {.density = SCRATCH(double, points),
                     .square = relativistic ? SCRATCH(double, points) : NULL};
  for (int a = 0; a < axes; a++) {
    moments.flow[component_of(f, a)] = SCRATCH(double, points);
    if (relativistic) moments.momentum[component_of(f, a)] = SCRATCH(double, points);
  }
  f->methods->moments(f, &moments);
  (relativistic ? fill_relativistic : fill_newtonian)(f, &moments, &out);
  return out;
}
