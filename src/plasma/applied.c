#include "plasma/applied.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "dg/peak.h"
#include "plasma/curve.h"

static bool part_varies(const AppliedPart *part) {
  return part->function->arguments & 1U << AT_TIME;
}

static void add_part(AppliedFields *applied, const Function *function, bool magnetic, int component) {
  if (!function->evaluate) return;
  AppliedPart *part = &applied->part[applied->parts++];
  *part = (AppliedPart){function, magnetic, component, NAN, NEW(double, applied->space->points), 0};
  const Mesh *space = applied->space;
  const Bounds run = {0, applied->clock->problem->t_end};
  for (int p = 0; p < function->parts; p++)
    part->peak =
        fmax(part->peak, function_peak(function, p, space->axis, space->dimensions, &space->gauss, run).size);
  applied->varies |= part_varies(part);
  applied->does_work |= !magnetic;
}

AppliedFields applied_create(const Mesh *space, const Clock *clock) {
  AppliedFields applied = {.space = space, .clock = clock, .pulses = pulses_create(clock->problem)};
  for (int c = 0; c < 3; c++) {
    if (problem_has_e(clock->problem, c)) add_part(&applied, &clock->problem->e_external[c], false, c);
    if (problem_has_b(clock->problem, c)) add_part(&applied, &clock->problem->b_external[c], true, c);
  }
  const Problem *problem = clock->problem;
  for (int a = 0; a < 3; a++)
    for (Side side = BELOW; side <= ABOVE; side++) {
      applied.varies |= problem->potential[a][side].arguments != 0;
      applied.does_work |= problem->potential[a][side].evaluate != NULL;
    }
  for (int s = 0; s < problem->species_count; s++)
    applied.varies |= problem->species[s].source.arguments >> AT_TIME & 1;
  return applied;
}

void applied_destroy(AppliedFields *applied) {
  for (int p = 0; p < applied->parts; p++) free(applied->part[p].values);
  applied->parts = 0;
  pulses_destroy(&applied->pulses);
}

static bool runs_backwards(const AppliedFields *applied) {
  return applied->clock->mirrorings == 1;
}

/* The formula's t for a time of the run. Round-off must not take it outside [0, t_end]. */
static double formula_time(const AppliedFields *applied, double time) {
  double t_end = applied->clock->problem->t_end;
  return fmax(0, fmin(t_end, applied->clock->mirrorings > 0 ? 2 * t_end - time : time));
}

static Status sample(const AppliedFields *applied, AppliedPart *part, double t) {
  if (!part_varies(part)) t = 0;
  if (t == part->time) return STATUS_OK;
  part->time = NAN;
  TRY(mesh_sample(applied->space, part->function, t, part->values));
  part->time = t;
  return STATUS_OK;
}

Status applied_potentials(const AppliedFields *applied, double time, WallPotentials *potentials) {
  const double at[COORDINATE_COUNT] = {[AT_TIME] = formula_time(applied, time)};
  for (int a = 0; a < 3; a++)
    for (Side side = BELOW; side <= ABOVE; side++)
      TRY(function_sample(&applied->clock->problem->potential[a][side], at, &potentials->at[a][side]));
  return STATUS_OK;
}

Status applied_check(AppliedFields *applied) {
  enum { INTERVALS = 8 };
  for (int p = 0; p < applied->parts; p++)
    for (int i = 0; i <= INTERVALS; i++)
      TRY(sample(applied, &applied->part[p], applied->clock->problem->t_end * i / INTERVALS));
  for (int i = 0; i <= INTERVALS; i++)
    TRY(applied_potentials(applied, applied->clock->problem->t_end * i / INTERVALS, &(WallPotentials){0}));
  return source_survey(applied->clock->problem, &applied->sources);
}

Status applied_add(AppliedFields *applied, double time, Fields own, Fields *total) {
  *total = own;
  for (AppliedPart *part = applied->part; part < applied->part + applied->parts; part++) {
    TRY(sample(applied, part, formula_time(applied, time)));
    double **component = &(part->magnetic ? &total->b : &total->e)->component[part->component];
    double sign = part->magnetic && runs_backwards(applied) ? -1 : 1;
    double *sum = SCRATCH(double, applied->space->points);
    for (int i = 0; i < applied->space->points; i++)
      sum[i] = (*component ? (*component)[i] : 0) + sign * part->values[i];
    *component = sum;
  }
  return STATUS_OK;
}

/* Of all conductors together. */
static Status measure_potential_curve(const AppliedFields *applied, double time, double h, Curve *curve) {
  WallPotentials v[CURVE_SAMPLES];
  for (int k = 0; k < CURVE_SAMPLES; k++) TRY(applied_potentials(applied, time + CURVE_TIMES[k] * h, &v[k]));
  for (int a = 0; a < 3; a++)
    for (Side side = BELOW; side <= ABOVE; side++)
      curve_add(curve, (double[]){v[0].at[a][side], v[1].at[a][side], v[2].at[a][side], v[3].at[a][side]});
  return STATUS_OK;
}

static Status measure_curve(const AppliedFields *applied, const AppliedPart *part, double time, double h,
                            Curve *curve) {
  SCRATCH_SCOPE;
  const Mesh *space = applied->space;
  double *at[CURVE_SAMPLES];
  for (int k = 0; k < CURVE_SAMPLES; k++) {
    at[k] = SCRATCH(double, space->points);
    TRY(mesh_sample(space, part->function, formula_time(applied, time + CURVE_TIMES[k] * h), at[k]));
  }
  for (int i = 0; i < space->points; i++)
    curve_add(curve, (double[]){at[0][i], at[1][i], at[2][i], at[3][i]});
  team_max(space->team, (double *)curve, 2);
  return STATUS_OK;
}

/* The most velocity cells by which a unit field moves a particle in unit time. */
static double cells_moved(const Problem *problem, bool magnetic) {
  double most = 0;
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
    for (const Axis *axis = s->velocity; axis < s->velocity + s->velocity_axes; axis++)
      most = fmax(most, fabs(s->charge / s->mass) * (magnetic ? axis->cells : 1 / axis_width(axis)));
  return most;
}

const Function *applied_pulse_within(const AppliedFields *applied, double time, double h) {
  return pulses_within(&applied->pulses, formula_time(applied, time), formula_time(applied, time + h));
}

Status applied_is_smooth(AppliedFields *applied, double time, double h, bool *smooth) {
  const Problem *problem = applied->clock->problem;
  const double negligible = 1e-10 / h; /* in velocity cells that it moves a particle in a unit of time */
  Curve curve = {0};
  TRY(measure_potential_curve(applied, time, h, &curve));
  *smooth = curve_is_straight(curve,
                              negligible / cells_moved(problem, false) * axis_length(applied->space->axis)) &&
            sources_are_smooth(&applied->sources, time, h) && !applied_pulse_within(applied, time, h);
  for (const AppliedPart *part = applied->part; part < applied->part + applied->parts && *smooth; part++) {
    if (!part_varies(part)) continue;
    curve = (Curve){0};
    TRY(measure_curve(applied, part, time, h, &curve));
    *smooth = curve_is_straight(curve, negligible / cells_moved(problem, part->magnetic));
  }
  return STATUS_OK;
}
