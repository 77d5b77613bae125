#include "simulation/review.h"

#include <math.h>

#include "base/memory.h"
#include "base/random.h"

/* Integrals along lines parallel to one axis. */
typedef struct {
  double error;  /* of (function - its interpolant)^2 */
  double square; /* of function^2 */
  double varied; /* of (function - its mean along the line)^2 */
} Scan;

/* Compares the function with its interpolant on the line through `at`, and moves `at` to the line's peak. */
static void scan_line(const Function *function, const Axis *axis, const Gauss *gauss,
                      double at[COORDINATE_COUNT], Scan *scan) {
  /* Evenly spaced probes, which no Gauss node coincides with. */
  const int probes = 2 * gauss->count;
  double *position = &at[axis->coordinate], peak = 0, peak_position = *position;
  double first = function->evaluate(function->context, at), sum = 0, square = 0;
  for (int cell = 0; cell < axis->cells; cell++) {
    double node_value[MAX_NODES];
    for (int j = 0; j < gauss->count; j++) {
      *position = axis_node(axis, gauss, cell, j);
      node_value[j] = function->evaluate(function->context, at);
    }
    for (int i = 0; i < probes; i++) {
      double within = (i + 0.5) / probes;
      *position = axis->lower + (cell + within) * axis_width(axis);
      double value = function->evaluate(function->context, at), error = value;
      for (int j = 0; j < gauss->count; j++)
        error -= node_value[j] * gauss_lagrange(gauss, j, 2 * within - 1);
      scan->error += error * error;
      scan->square += value * value;
      sum += value - first;
      square += (value - first) * (value - first);
      if (fabs(value) > peak) {
        peak = fabs(value);
        peak_position = *position;
      }
    }
  }
  scan->varied += square - sum * sum / ((double)probes * axis->cells);
  *position = peak_position;
}

/* The relative interpolation error along the worst axis. Most of phase space is empty, so the lines that
 * measure it start at random and climb to the function's peaks. */
static double worst_error(const Mesh *space, const Function *function, const Axis *axes, int count,
                          const Axis **worst) {
  enum { CLIMBS = 6, SWEEPS = 2 };
  Scan scan[MAX_AXES] = {0};
  for (int climb = space->team->rank; climb < CLIMBS; climb += space->team->size) {
    double at[COORDINATE_COUNT] = {0};
    for (int a = 0; a < count; a++)
      at[axes[a].coordinate] = axes[a].lower + random_uniform(climb, a) * (axes[a].upper - axes[a].lower);
    for (int line = 0; line < SWEEPS * count; line++) {
      int a = count - 1 - line % count;
      if (function->arguments & 1U << axes[a].coordinate)
        scan_line(function, &axes[a], &space->gauss, at, &scan[a]);
    }
  }
  team_sum(space->team, (double *)scan, (size_t)3 * count);

  double largest = 0;
  for (int a = 0; a < count; a++) {
    /* Relative to the variation, so that a small ripple counts; but not one of round-off. */
    double error = sqrt(scan[a].error / (scan[a].varied + 1e-24 * scan[a].square));
    if (error > largest) {
      largest = error;
      *worst = &axes[a];
    }
  }
  return largest;
}

/* Returns whether it warned. `species` is NULL for a field. */
static bool warn_if_unresolved(const Mesh *space, const Function *function, const Species *species) {
  const double most_error = 0.1;
  if (!function->evaluate) return false;
  Axis axes[MAX_AXES] = {0};
  int count = 0;
  for (int a = 0; a < space->dimensions; a++) axes[count++] = space->axis[a];
  for (int a = 0; species && a < species->velocity_axes; a++) axes[count++] = species->velocity[a];

  const Axis *worst = axes;
  double error = worst_error(space, function, axes, count, &worst);
  if (error <= most_error) return false;
  status_warn(
      space->team,
      "the start is not resolved by the grid: between the nodes along %s, %s is off by %.0f%%; use more "
      "than %d -cells on that axis, a smaller box or a higher -degree",
      coordinate_name(worst->coordinate), function->origin, 100 * fmin(error, 1), worst->cells);
  return true;
}

static void review_resolution(const Problem *problem, const Mesh *space) {
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
    if (warn_if_unresolved(space, &s->start, s)) return;
  for (int c = 0; c < 3; c++)
    if (warn_if_unresolved(space, &problem->e_start[c], NULL) ||
        warn_if_unresolved(space, &problem->b_start[c], NULL))
      return;
}

/* div E by differences of the formulas. The DG divergence would also blame a correct E for a coarse grid. */
static double formula_divergence(const Problem *problem, const Mesh *space, int point) {
  double divergence = 0;
  for (const Axis *axis = space->axis; axis < space->axis + space->dimensions; axis++) {
    const Function *e = &problem->e_start[axis_component(axis)];
    double reach = 1e-3 * axis_width(axis);
    for (int side = -1; side <= 1 && e->evaluate; side += 2) {
      double at[COORDINATE_COUNT] = {0};
      mesh_locate(space, point, at);
      at[axis->coordinate] += side * reach;
      divergence += side * e->evaluate(e->context, at) / (2 * reach);
    }
  }
  return divergence;
}

/* The L2 norm of a charge density that is only round-off or truncation. */
static double charge_noise(const Plasma *plasma) {
  double noise = 0;
  for (int s = 0; s < plasma->problem->species_count; s++) {
    const Species *species = &plasma->problem->species[s];
    double accuracy = plasma->problem->solver == SOLVER_FULL ? 0 : species->train.tolerance;
    noise += (1e-12 + 10 * accuracy) * fabs(species->charge * plasma->ledger[s].start_particles);
  }
  return noise / sqrt(mesh_volume(plasma->space));
}

static void review_gauss_law(const Plasma *plasma) {
  const double most_mismatch = 0.05;
  SCRATCH_SCOPE;
  const Mesh *space = plasma->space;
  double *charge = plasma_charge(plasma), *residual = SCRATCH(double, space->points);
  for (int i = 0; i < space->points; i++)
    residual[i] = formula_divergence(plasma->problem, space, i) - charge[i];

  double mismatch = sqrt(scalar_product(space, residual, residual));
  double size = sqrt(scalar_product(space, charge, charge));
  double rounding = 1e-6 * vector_largest(plasma->fields.e); /* of the differences, if E is free of charge */
  team_max(space->team, &rounding, 1);
  rounding *= sqrt(mesh_volume(space)) / axis_width(&space->axis[0]);
  if (mismatch > most_mismatch * size + charge_noise(plasma) + rounding)
    status_warn(
        space->team,
        "the initial E breaks Gauss's law: div E is %.3g away, in the L2 norm, from a charge density of "
        "norm %.3g; correct E, or add -gauss_start",
        mismatch, size);
}

void review_start(const Plasma *plasma) {
  review_resolution(plasma->problem, plasma->space);
  if (!plasma->problem->gauss_start) review_gauss_law(plasma);
}
