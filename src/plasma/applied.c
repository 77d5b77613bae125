#include "plasma/applied.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "dg/peak.h"
#include "plasma/curve.h"

static bool part_varies(const AppliedPart *part) {
  return part->function->arguments & 1U << AT_TIME;
}

static void add_part(AppliedFields *applied, AppliedPart given) {
  const Function *function = given.function;
  if (!function->evaluate) return;
  AppliedPart *part = &applied->part[applied->parts++];
  *part = given;
  part->time = NAN;
  part->values = NEW(double, applied->space->points);
  const Mesh *space = applied->space;
  const Bounds run = {0, applied->clock->problem->t_end};
  for (int p = 0; p < function->parts; p++)
    part->peak =
        fmax(part->peak, function_peak(function, p, space->axis, space->dimensions, &space->gauss, run).size);
  applied->varies |= part_varies(part);
  applied->does_work |= part->kind != APPLIED_B;
}

static void add_species(AppliedFields *applied, int s) {
  const Species *species = &applied->clock->problem->species[s];
  for (int c = 0; c < 3; c++)
    add_part(applied, (AppliedPart){&species->acceleration[c], APPLIED_ACCELERATION, c, .species = s});
  add_part(applied, (AppliedPart){&species->krook_rate, APPLIED_KROOK_RATE, .species = s});
  applied->varies |= (species->source.arguments | species->incoming.arguments) >> AT_TIME & 1;
}

static void add_end(AppliedFields *applied, int a, Side side) {
  const Problem *problem = applied->clock->problem;
  for (int c = 0; c < 3; c++)
    add_part(applied,
             (AppliedPart){&problem->e_incoming[a][side][c], APPLIED_LIGHT, c, .entrance = {a, side, c}});
  applied->varies |= problem->potential[a][side].arguments != 0;
  applied->does_work |= problem->potential[a][side].evaluate || problem->field_reservoir[a][side];
}

AppliedFields applied_create(const Mesh *space, const Clock *clock) {
  const Problem *problem = clock->problem;
  AppliedFields applied = {.space = space, .clock = clock};
  for (int c = 0; c < 3; c++) {
    if (problem_has_e(problem, c))
      add_part(&applied, (AppliedPart){&problem->e_external[c], APPLIED_E, .component = c});
    if (problem_has_b(problem, c))
      add_part(&applied, (AppliedPart){&problem->b_external[c], APPLIED_B, .component = c});
  }
  for (int a = 0; a < 3; a++)
    for (Side side = BELOW; side <= ABOVE; side++) add_end(&applied, a, side);
  for (int s = 0; s < problem->species_count; s++) add_species(&applied, s);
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
  if (part->kind == APPLIED_KROOK_RATE)
    TRY(mesh_refuse_negative(applied->space, part->function, t, part->values, "a rate"));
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
  pulses_destroy(&applied->pulses);
  applied->pulses = pulses_create(applied->clock->problem);
  return source_survey(applied->clock->problem, &applied->sources);
}

/* Replaces a component, which may be NULL, by itself plus scale times the part. In scratch. */
static Status add_to(const AppliedFields *applied, AppliedPart *part, double time, double scale,
                     Vector *vector) {
  TRY(sample(applied, part, formula_time(applied, time)));
  double **component = &vector->component[part->component], *sum = SCRATCH(double, applied->space->points);
  for (int i = 0; i < applied->space->points; i++)
    sum[i] = (*component ? (*component)[i] : 0) + scale * part->values[i];
  *component = sum;
  return STATUS_OK;
}

Status applied_add(AppliedFields *applied, double time, Fields own, Fields *total) {
  *total = own;
  for (AppliedPart *part = applied->part; part < applied->part + applied->parts; part++) {
    if (part->kind == APPLIED_E) TRY(add_to(applied, part, time, 1, &total->e));
    if (part->kind == APPLIED_B)
      TRY(add_to(applied, part, time, runs_backwards(applied) ? -1 : 1, &total->b));
  }
  return STATUS_OK;
}

Status applied_felt_by(AppliedFields *applied, int species, double time, Fields total, Fields *felt) {
  const Species *own = &applied->clock->problem->species[species];
  *felt =
      own->charge == 0 && species_is_accelerated(own) ? (Fields){.e = vector_scratch_zeros(total.e)} : total;
  for (AppliedPart *part = applied->part; part < applied->part + applied->parts; part++)
    if (part->kind == APPLIED_ACCELERATION && part->species == species)
      TRY(add_to(applied, part, time, 1 / species_response(own), &felt->e));
  return STATUS_OK;
}

bool applied_has_light(const AppliedFields *applied) {
  for (int p = 0; p < applied->parts; p++)
    if (applied->part[p].kind == APPLIED_LIGHT) return true;
  return false;
}

Status applied_add_light(AppliedFields *applied, const FieldModel *model, double time, Fields rate) {
  for (AppliedPart *part = applied->part; part < applied->part + applied->parts; part++) {
    if (part->kind != APPLIED_LIGHT) continue;
    TRY(sample(applied, part, formula_time(applied, time)));
    incoming_add(model, part->entrance, part->values, rate);
  }
  return STATUS_OK;
}

Status applied_krook_rate(AppliedFields *applied, int species, double time, const double **rate) {
  *rate = NULL;
  for (AppliedPart *part = applied->part; part < applied->part + applied->parts; part++) {
    if (part->kind != APPLIED_KROOK_RATE || part->species != species) continue;
    TRY(sample(applied, part, formula_time(applied, time)));
    *rate = part->values;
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

/* The size of a part that is negligible, if so many velocity cells in a unit of time are. Light need meet no
 * particles to matter. */
static double negligible_size(const Problem *problem, const AppliedPart *part, double cells) {
  if (part->kind == APPLIED_E || part->kind == APPLIED_B)
    return cells / cells_moved(problem, part->kind == APPLIED_B);
  return 1e-7 * part->peak;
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
    *smooth = curve_is_straight(curve, negligible_size(problem, part, negligible));
  }
  return STATUS_OK;
}
