#include "plasma/encounter.h"

#include <math.h>

/* After this many collisions nothing is left to relax, and more would only cost an implicit solve its digits.
 */
static const double MOST_NU_H = 1e6;
/* An exchange that would take a species off its grid is weakened, so many times by a factor of 4. */
enum { MOST_WEAKENINGS = 20 };

typedef struct {
  const EncounterSetting *setting;
  int point;
  Encounter *encounter;
  double pair_nu_h[MAX_PAIRS]; /* of each pair's first species */
} Meeting;

/* It is 0 where the formula reads a temperature that does not exist. */
static Status rate_of(const Meeting *meeting, const Function *formula, double *rate) {
  *rate = 0;
  for (int r = 0; r < formula->readings; r++) {
    Reading *reading = &formula->reading[r];
    const Collider *moments = &meeting->encounter[reading->species].moments;
    const double mass = moments->mass * meeting->setting->problem->permittivity;
    reading->value =
        reading->kind == READ_DENSITY ? moments->density : mass * collider_motion(moments).temperature;
    if (reading->kind == READ_TEMPERATURE && !(reading->value > 0)) return STATUS_OK;
  }
  double at[COORDINATE_COUNT] = {0};
  mesh_locate(meeting->setting->space, meeting->point, at);
  TRY(function_sample(formula, at, rate));
  return *rate < 0 ? function_refuse_negative(formula, at, *rate, "a rate of collisions") : STATUS_OK;
}

static double fitness_of(const Meeting *meeting, int s) {
  return meeting->setting->h[s] > 0 ? meeting->setting->gas[s].fitness[meeting->point] : 0;
}

/* Where a species is unfit, a rate that reads it may be nonsense, and is taken to be above 0. */
static Status find_own_rate(const Meeting *meeting, int s) {
  const Species *species = &meeting->setting->problem->species[s];
  const double fitness = fitness_of(meeting, s), h = meeting->setting->h[s];
  if (species->collisions == COLLISIONS_NONE || h == 0) return STATUS_OK;
  double rate = 1;
  if (fitness > 0 || !species->collision_rate.readings)
    TRY(rate_of(meeting, &species->collision_rate, &rate));
  meeting->encounter[s].within = fitness * fmin(rate * h, MOST_NU_H);
  meeting->encounter[s].is_meant |= rate > 0;
  return STATUS_OK;
}

static Status find_pair_rate(Meeting *meeting, int p) {
  const CollidingPair *pair = &meeting->setting->problem->pair[p];
  Encounter *a = &meeting->encounter[pair->species[0]], *b = &meeting->encounter[pair->species[1]];
  const double fitness = fitness_of(meeting, pair->species[0]) * fitness_of(meeting, pair->species[1]);
  double rate = a->moments.density > 0 && b->moments.density > 0;
  if (fitness > 0) TRY(rate_of(meeting, &pair->rate, &rate));
  a->is_meant |= rate > 0;
  b->is_meant |= rate > 0;
  meeting->pair_nu_h[p] = 0;
  if (fitness > 0) {
    const double most = MOST_NU_H / fmax(exchange_rate_ratio(&a->moments, &b->moments), 1);
    meeting->pair_nu_h[p] = fitness * fmin(rate * meeting->setting->h[pair->species[0]], most);
  }
  return STATUS_OK;
}

static Status find_rates(Meeting *meeting) {
  for (int s = 0; s < meeting->setting->problem->species_count; s++) TRY(find_own_rate(meeting, s));
  for (int p = 0; p < meeting->setting->problem->pair_count; p++) TRY(find_pair_rate(meeting, p));
  return STATUS_OK;
}

/* Sets the changes that a share of the pairs' collisions makes. Returns whether all grids can hold the
 * result. */
static bool exchange_all(const Meeting *meeting, double share) {
  const EncounterSetting *setting = meeting->setting;
  const Problem *problem = setting->problem;
  for (int s = 0; s < problem->species_count; s++) {
    meeting->encounter[s].moments.change = (Motion){0};
    meeting->encounter[s].with_others = 0;
  }
  for (int k = 0; k < problem->pair_count; k++) {
    const int p = setting->backwards ? problem->pair_count - 1 - k : k;
    Encounter *a = &meeting->encounter[problem->pair[p].species[0]],
              *b = &meeting->encounter[problem->pair[p].species[1]];
    const double nu_h = share * meeting->pair_nu_h[p];
    if (nu_h == 0) continue;
    exchange(&a->moments, &b->moments, nu_h, problem->species[0].velocity_axes);
    a->with_others += nu_h;
    b->with_others += nu_h * exchange_rate_ratio(&a->moments, &b->moments);
  }
  for (int s = 0; s < problem->species_count; s++) {
    const Motion after = collider_motion(&meeting->encounter[s].moments);
    if (meeting->encounter[s].with_others > 0 &&
        !(gas_fitness(&setting->gas[s], after.drift, after.temperature) > 0))
      return false;
  }
  return true;
}

static bool rates_read_the_gas(const Problem *problem) {
  int readings = 0;
  for (int s = 0; s < problem->species_count; s++) readings += problem->species[s].collision_rate.readings;
  for (int p = 0; p < problem->pair_count; p++) readings += problem->pair[p].rate.readings;
  return readings > 0;
}

static Collider collider_at(const Species *species, const Gas *gas, int point) {
  Collider collider = {.mass = species->mass};
  if (!gas->density || !(gas->density[point] > 0)) return collider;
  collider.density = gas->density[point];
  collider.before.temperature = gas->temperature[point];
  for (int a = 0; a < gas->axes; a++) collider.before.drift[a] = gas->drift[a][point];
  return collider;
}

/* An exchange changes the temperatures that the rates read, so they are taken halfway through it. */
Status encounters_at(const EncounterSetting *setting, int point, Encounter encounter[]) {
  const Problem *problem = setting->problem;
  Meeting meeting;
  meeting.setting = setting;
  meeting.point = point;
  meeting.encounter = encounter;
  for (int s = 0; s < problem->species_count; s++)
    encounter[s] = (Encounter){.moments = collider_at(&problem->species[s], &setting->gas[s], point)};
  TRY(find_rates(&meeting));
  if (problem->pair_count == 0) return STATUS_OK;
  if (rates_read_the_gas(problem) && exchange_all(&meeting, 0.5)) TRY(find_rates(&meeting));
  for (int k = 0; k < MOST_WEAKENINGS; k++)
    if (exchange_all(&meeting, ldexp(1, -2 * k))) return STATUS_OK;
  exchange_all(&meeting, 0);
  return STATUS_OK;
}
