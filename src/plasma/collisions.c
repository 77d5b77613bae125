/* Strang's splitting: half a step of collisions, the step of all else, and the other half. Where Dougherty's
 * collisions, which are the costly ones, are rare, two steps share their halves, which is the same splitting
 * at twice the step. */
#include "plasma/collisions.h"

#include <math.h>
#include <string.h>

#include "base/events.h"
#include "base/memory.h"
#include "base/prices.h"
#include "base/warning.h"
#include "fields/vector.h"
#include "plasma/encounter.h"
#include "vlasov/velocity_line.h"

/* Collisions are rare if the fastest particle crosses so many cells between two. Then nu h is below 0.007 at
 * degree 1, and the splitting changes their effect by (nu h)^2 / 3, or 2e-5. */
static const double RARE_CELLS = 50;

/* The run warns if this part of the particles gets less than half of its collisions. A few percent do beside
 * a jump in space, where the polynomials undershoot. */
static const double MOST_COLLISIONLESS = 0.1;
enum { STEPS_BETWEEN_LOOKS = 16 };

/* Whether a species' rates change with the plasma. All such species keep one schedule. */
static bool follows_plasma(const Species *species) {
  return species->meets_others || species->collision_rate.readings > 0;
}

static bool is_rare(const Problem *problem, const Species *species, double rate) {
  double cells_in_unit_time = 0;
  for (const Axis *v = species->velocity; v < species->velocity + species->velocity_axes; v++)
    for (const Axis *x = problem->space; x < problem->space + problem->space_axes; x++)
      if (axis_component(x) == axis_component(v))
        cells_in_unit_time += fmax(fabs(v->lower), fabs(v->upper)) / axis_width(x);
  return species->collisions != COLLISIONS_BGK && RARE_CELLS * rate <= cells_in_unit_time;
}

/* It may change only between two pairs of steps. */
static void decide_rarity(Collisions collisions[], const Problem *problem) {
  const Collisions *leader = NULL;
  bool all_rare = true;
  for (int s = 0; s < problem->species_count; s++) {
    if (!follows_plasma(&problem->species[s])) continue;
    if (!leader) leader = &collisions[s];
    collisions[s].steps = leader->steps;
    collisions[s].rare = leader->rare;
    all_rare &= is_rare(problem, &problem->species[s], collisions[s].highest_rate);
  }
  for (int s = 0; s < problem->species_count; s++) {
    const Species *species = &problem->species[s];
    if (!follows_plasma(species))
      collisions[s].rare = is_rare(problem, species, collisions[s].highest_rate);
    else if (fmod(collisions[s].steps, 2) == 0)
      collisions[s].rare = all_rare;
  }
}

static void note_readings(const Function *rate, CollisionPlan *plan) {
  for (int r = 0; r < rate->readings; r++) plan->needs_gas[rate->reading[r].species] = true;
}

/* `h` is by species. In scratch. */
static CollisionPlan *plan_for(const Problem *problem, StepEnd end, const double h[]) {
  CollisionPlan *plan = memset(SCRATCH(CollisionPlan, 1), 0, sizeof *plan);
  plan->end = end;
  for (int s = 0; s < problem->species_count; s++) {
    if (h[s] == 0) continue;
    plan->h[s] = h[s];
    plan->needs_gas[s] = true;
    note_readings(&problem->species[s].collision_rate, plan);
  }
  for (int p = 0; p < problem->pair_count; p++)
    if (h[problem->pair[p].species[0]] > 0) note_readings(&problem->pair[p].rate, plan);
  return plan;
}

CollisionPlan *collisions_schedule(Collisions collisions[], const Problem *problem, StepEnd end, double h) {
  if (end == BEFORE_STEP) decide_rarity(collisions, problem);
  double lasts[MAX_SPECIES] = {0};
  for (int s = 0; s < problem->species_count; s++) {
    if (!species_collides(&problem->species[s])) continue;
    const bool first_of_pair = fmod(collisions[s].steps, 2) == 0;
    lasts[s] = collisions[s].rare == 0 ? h / 2 : first_of_pair == (end == BEFORE_STEP) ? h : 0;
    collisions[s].steps += end == AFTER_STEP;
  }
  return plan_for(problem, end, lasts);
}

/* ---- From the encounters at each point to the operators */

/* The arrays of a Relaxation, while they are filled in. */
typedef struct {
  double *nu_h, *drift[3], *temperature, *shift[3], *spread;
} Operator;

static Operator operator_for(const Mesh *space, const Gas *gas, CollisionKind kind, bool pulled,
                             Relaxation *relaxation) {
  Operator op = {.nu_h = scalar_scratch_zeros(space),
                 .temperature = scalar_scratch_zeros(space),
                 .spread = pulled ? scalar_scratch_zeros(space) : NULL};
  *relaxation = (Relaxation){.kind = kind,
                             .nu_h = op.nu_h,
                             .density = gas->density,
                             .temperature = op.temperature,
                             .spread = op.spread};
  for (int a = 0; a < gas->axes; a++) {
    relaxation->drift[a] = op.drift[a] = scalar_scratch_zeros(space);
    relaxation->shift[a] = op.shift[a] = pulled ? scalar_scratch_zeros(space) : NULL;
  }
  return op;
}

/* With k = exp(-nu h), the shift k (the change of u) and the spread k^2 (that of T) take the gas exactly to
 * its new moments. */
static void set_operator(const Operator *op, int point, double nu_h, const Collider *moments) {
  if (!op->nu_h || nu_h == 0) return;
  const Motion after = collider_motion(moments);
  const double kept = op->spread ? exp(-nu_h) : 0;
  op->nu_h[point] = nu_h;
  op->temperature[point] = after.temperature;
  if (op->spread) op->spread[point] = kept * kept * moments->change.temperature;
  for (int a = 0; a < 3 && op->drift[a]; a++) {
    op->drift[a][point] = after.drift[a];
    if (op->spread) op->shift[a][point] = kept * moments->change.drift[a];
  }
}

/* What is gathered of one species over the points. */
typedef struct {
  Operator bgk, dougherty;
  double most_nu_h;
  double particles[2]; /* all, and those that hardly collide */
} Tally;

/* A sum of Dougherty's operators is another one, so a species needs only one for itself and all others. */
static void note_encounter(Tally *tally, const Encounter *encounter, const Mesh *space, const Gas *gas,
                           int point) {
  const Collider unchanged = {.before = encounter->moments.before};
  set_operator(&tally->bgk, point, encounter->within, &unchanged);
  set_operator(&tally->dougherty, point, encounter->with_others + (tally->bgk.nu_h ? 0 : encounter->within),
               &encounter->moments);
  tally->most_nu_h = fmax(tally->most_nu_h, encounter->within + encounter->with_others);
  const double here = space->weight[point] * encounter->moments.density;
  tally->particles[0] += here;
  if (gas->fitness[point] < 0.5 && encounter->is_meant) tally->particles[1] += here;
}

static void warn_if_collisionless(const Team *team, const Species *species, double particles[2]) {
  team_sum(team, particles, 2);
  if (!(particles[1] > MOST_COLLISIONLESS * particles[0])) return;
  status_warn_once(
      team,
      "%.0f%% of the particles%s%s collide too seldom or not at all, since the velocity grid cannot "
      "hold their Maxwellian: on every velocity axis, give cells no wider than the thermal speed, and "
      "a box that reaches 4 thermal speeds beyond the drift",
      100 * particles[1] / particles[0], *species->name ? " of species " : "", species->name);
}

/* Only rates that follow the plasma can turn bad after the start. */
static Status tally_all(const Problem *problem, const Mesh *space, CollisionPlan *plan, Tally tally[]) {
  bool any = false, may_fail = false;
  for (int s = 0; s < problem->species_count; s++) {
    const Species *species = &problem->species[s];
    tally[s] = (Tally){0};
    if (plan->h[s] == 0) continue;
    any = true;
    may_fail |= follows_plasma(species);
    if (species->collisions == COLLISIONS_BGK)
      tally[s].bgk = operator_for(space, &plan->gas[s], COLLISIONS_BGK, false, &plan->bgk[s]);
    if (species->collisions == COLLISIONS_DOUGHERTY || species->meets_others)
      tally[s].dougherty = operator_for(space, &plan->gas[s], COLLISIONS_DOUGHERTY, species->meets_others,
                                        &plan->dougherty[s]);
  }
  const EncounterSetting setting = {problem, space, plan->gas, plan->h, plan->end == AFTER_STEP};
  Status status = STATUS_OK;
  for (int point = 0; any && point < space->points && status == STATUS_OK; point++) {
    Encounter encounter[MAX_SPECIES];
    status = encounters_at(&setting, point, encounter);
    for (int s = 0; s < problem->species_count; s++)
      if (plan->h[s] > 0) note_encounter(&tally[s], &encounter[s], space, &plan->gas[s], point);
  }
  return may_fail ? team_agree(space->team, status) : STATUS_OK;
}

static void note_highest_rate(Collisions *collisions, const Team *team, const Tally *tally, double h) {
  collisions->highest_rate = tally->most_nu_h / h;
  team_max(team, &collisions->highest_rate, 1);
}

Status collisions_finish_plan(Collisions collisions[], const Problem *problem, const Mesh *space,
                              CollisionPlan *plan) {
  Tally tally[MAX_SPECIES];
  TRY(tally_all(problem, space, plan, tally));
  for (int s = 0; s < problem->species_count; s++) {
    if (plan->h[s] == 0) continue;
    if (follows_plasma(&problem->species[s]))
      note_highest_rate(&collisions[s], space->team, &tally[s], plan->h[s]);
    if (plan->end == BEFORE_STEP && fmod(collisions[s].steps, STEPS_BETWEEN_LOOKS) == 0)
      warn_if_collisionless(space->team, &problem->species[s], tally[s].particles);
  }
  return STATUS_OK;
}

/* ---- The start, and checkpoints */

/* A rate of space alone is checked everywhere, since the plasma may yet go there. */
static Status check_fixed_rate(const Mesh *space, const Function *formula, double *highest) {
  if (!formula->evaluate || formula->readings) return STATUS_OK;
  SCRATCH_SCOPE;
  double *rate = SCRATCH(double, space->points);
  TRY(mesh_sample(space, formula, 0, rate));
  *highest = scalar_largest(rate, space->points);
  team_max(space->team, highest, 1);
  return mesh_refuse_negative(space, formula, 0, rate, "a rate of collisions");
}

Status collisions_begin(Collisions collisions[], const Problem *problem, Distribution *const f[]) {
  SCRATCH_SCOPE;
  const Mesh *space = f[0]->space;
  const double instant = 1e-30; /* in which no rate changes anything */
  double h[MAX_SPECIES] = {0};
  for (int p = 0; p < problem->pair_count; p++)
    TRY(check_fixed_rate(space, &problem->pair[p].rate, &(double){0}));
  for (int s = 0; s < problem->species_count; s++) {
    TRY(check_fixed_rate(space, &problem->species[s].collision_rate, &collisions[s].highest_rate));
    if (follows_plasma(&problem->species[s])) h[s] = instant;
  }
  CollisionPlan *plan = plan_for(problem, AFTER_STEP, h);
  for (int s = 0; s < problem->species_count; s++)
    if (plan->needs_gas[s]) gas_measure(f[s], &plan->gas[s]);
  TRY(collisions_finish_plan(collisions, problem, space, plan));
  decide_rarity(collisions, problem);
  return STATUS_OK;
}

Status collisions_transfer(Collisions *collisions, const Species *species, ArchiveGroup *group) {
  if (!species_collides(species)) return STATUS_OK;
  if (group_holds(group, "collisions"))
    TRY(GROUP_NUMBERS(group, "collisions", &collisions->steps, &(double){0} /* no longer used */));
  if (!follows_plasma(species) || !group_holds(group, "collision_rate")) return STATUS_OK;
  return GROUP_NUMBERS(group, "collision_rate", &collisions->highest_rate, &collisions->rare);
}

double collisions_full_step_seconds(const Collisions *collisions, const Mesh *space, const Species *species) {
  if (!species_collides(species)) return 0;
  const int nodes = space->gauss.count;
  const double values = species_velocity_points(species, nodes - 1);
  double nanoseconds = values * PRICE_COLLIDING_VALUE(species->velocity_axes);
  for (int a = 0; a < species->velocity_axes; a++) {
    const double points = (double)species->velocity[a].cells * nodes,
                 tiles = ceil(values / points / SIMD_LANES);
    nanoseconds += points * (species->collisions == COLLISIONS_BGK && !species->meets_others
                                 ? PRICE_MAXWELLIAN
                                 : PRICE_DOUGHERTY_FACTORS(nodes) + tiles * PRICE_FETCHED_TILE(nodes));
  }
  const double points_of_space = (double)space->cells * space->nodes / space->team->size;
  return 1e-9 * nanoseconds * points_of_space * (collisions->rare != 0 ? 1 : 2);
}
