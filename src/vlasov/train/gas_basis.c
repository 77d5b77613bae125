/* Empirical interpolation (Barrault, Maday, Nguyen and Patera): take a trial function of space, subtract its
 * interpolant, and choose the point where most is left. The remainder, scaled to 1 there, joins the basis. */
#include "vlasov/train/gas_basis.h"

#include <math.h>
#include <stddef.h>

#include "base/memory.h"
#include "base/random.h"
#include "base/work.h"

/* With a = 1 - exp(-nu h), the moments of 1, v and v^2 after collisions are sums of those before, times the
 * first so many trial functions. */
enum { CONSERVING = 6 };

/* Each later trial function is a sum of so many waves, each from its own part of the range of wavenumbers. */
enum { WAVES = 2 };

/* The largest wavenumber of a ripple, in thermal speeds. */
static const double SHORTEST_RIPPLE = 20;

/* What is left of a trial function of size 1 by round-off alone, for each function subtracted from it. */
static const double ROUND_OFF = 5e-16;

GasBasis *gas_basis_begin(const Mesh *space, const LocalGas *gas, const double *size, double tolerance,
                          double gap) {
  double largest = 0, *importance = SCRATCH(double, space->points);
  for (int i = 0; i < space->points; i++) largest = fmax(largest, size[i]);
  team_max(space->team, &largest, 1);

  enum { COLLISIONS, COLDNESS, HOTTEST, FASTEST, SHIFT, SPREAD, PEAKS };
  double peak[PEAKS] = {0};
  for (int i = 0; i < space->points; i++) {
    importance[i] = largest > 0 ? size[i] / largest : 1;
    if (importance[i] < tolerance || gas[i].nu_h == 0) continue;
    const double here[PEAKS] = {gas[i].nu_h,        1 / gas[i].temperature, gas[i].temperature,
                                fabs(gas[i].drift), fabs(gas[i].shift),     fabs(gas[i].spread)};
    for (int k = 0; k < PEAKS; k++) peak[k] = here[k] > peak[k] ? here[k] : peak[k];
  }
  team_max(space->team, peak, PEAKS);
  if (peak[COLLISIONS] == 0) peak[COLLISIONS] = peak[COLDNESS] = peak[HOTTEST] = 1;

  GasBasis *basis = SCRATCH(GasBasis, 1);
  *basis = (GasBasis){.space = space,
                      .gas = gas,
                      .importance = importance,
                      .most_nu_h = peak[COLLISIONS],
                      .coldest = 1 / peak[COLDNESS],
                      .hottest = peak[HOTTEST],
                      .fastest = peak[FASTEST] + sqrt(peak[HOTTEST]),
                      .stiffness = 1 + 10 * peak[HOTTEST] / (gap * gap)};
  const double share = -expm1(-basis->most_nu_h);
  basis->shift_unit = fmax(peak[SHIFT], share * sqrt(basis->coldest));
  basis->spread_unit = fmax(peak[SPREAD], share * basis->coldest);
  basis->fastest += peak[SHIFT] / share + sqrt(peak[SPREAD] / share);
  return basis;
}

/* Each is scaled to a size of about 1. */
static void conserving_trial(const GasBasis *basis, int number, double *out) {
  const double most = -expm1(-basis->most_nu_h), speed = basis->fastest;
  double a = 0, collisions = 0;
  for (int i = 0; i < basis->space->points; i++) {
    const LocalGas gas = basis->gas[i];
    if (gas.nu_h != collisions) a = -expm1(-(collisions = gas.nu_h));
    const double u = gas.drift / speed, temperature = gas.temperature / (speed * speed);
    const double shift = gas.shift / speed, spread = gas.spread / (speed * speed);
    const double trials[CONSERVING] = {
        most,          a,
        a * a,         a * (a * u * u + (2 - a) * temperature) + (shift * (2 * a * u + shift) + spread),
        a * u + shift, a * a * u + a * shift};
    out[i] = trials[number] / most;
  }
}

/* A phase that follows what other species do to the gas, by up to a radian for each of the two. */
static double pull_phase(const GasBasis *basis, LocalGas gas, uint64_t key) {
  if (gas.shift == 0 && gas.spread == 0) return 0;
  return random_centred(key, 3) * gas.shift / basis->shift_unit +
         random_centred(key, 4) * gas.spread / basis->spread_unit;
}

/* These depend on the gas as the operator does: a Fourier coefficient of the Maxwellian, times the part of a
 * mode of some eigenvalue that an implicit step removes. Wavenumber, phase and eigenvalue are drawn at
 * random, but alike in every call. */
static void wave_trial(const GasBasis *basis, int number, double *out) {
  const double least_k = 0.7 / sqrt(basis->hottest), most_k = 2.5 / sqrt(basis->coldest);
  for (int i = 0; i < basis->space->points; i++) out[i] = 0;
  for (int wave = 0; wave < WAVES; wave++) {
    const uint64_t key = random_key(number, wave);
    const double k = least_k * pow(most_k / least_k, (wave + random_uniform(key, 0)) / WAVES);
    const double phase = 2 * M_PI * random_uniform(key, 1);
    const double slowness = pow(basis->stiffness, -pow(random_uniform(key, 2), 2)); /* 1 / eigenvalue */
    const double most = 1 / (1 + slowness / basis->most_nu_h);
    for (int i = 0; i < basis->space->points; i++) {
      const LocalGas gas = basis->gas[i];
      if (gas.nu_h == 0) continue;
      out[i] += cos(k * gas.drift + phase + pull_phase(basis, gas, key)) *
                exp(-k * k * (gas.temperature - basis->coldest) / 2) /
                ((1 + slowness / gas.nu_h) * most * WAVES);
    }
  }
  work_add(WORK_SAMPLES, (uint64_t)basis->space->points * WAVES * 4);
}

/* A wave in the drift and in the logarithm of the temperature. The operator also depends on the gas through
 * the grid and its ends, in ways that those waves hold only to some digits; these, if short enough, hold
 * anything. */
static void add_ripple(const GasBasis *basis, int number, double *out) {
  const uint64_t key = random_key(number, WAVES);
  const double along_drift = basis->ripple * random_centred(key, 0) / sqrt(basis->coldest);
  const double along_temperature = basis->ripple * random_centred(key, 1);
  const double phase = 2 * M_PI * random_uniform(key, 2), most = 1 + 1 / basis->most_nu_h;
  for (int i = 0; i < basis->space->points; i++) {
    const LocalGas gas = basis->gas[i];
    if (gas.nu_h == 0) continue;
    out[i] += cos(along_drift * gas.drift + along_temperature * log(gas.temperature / basis->coldest) +
                  phase + basis->ripple * pull_phase(basis, gas, key)) *
              most / (1 + 1 / gas.nu_h);
  }
  work_add(WORK_SAMPLES, (uint64_t)basis->space->points * 4);
}

static bool try_function(GasBasis *basis) {
  const Mesh *space = basis->space;
  const int count = basis->count, number = basis->tried++, points = space->points;
  double *restrict rest = SCRATCH(double, points);
  (number < CONSERVING ? conserving_trial : wave_trial)(basis, number, rest);
  if (basis->ripple > 0) add_ripple(basis, number, rest);

  /* Its interpolant's coefficients, by forward substitution: function j is 0 at the points before its own. */
  double *amount = SCRATCH(double, count);
  for (int j = 0; j < count; j++) amount[j] = basis->chosen[j] >= 0 ? rest[basis->chosen[j]] : 0;
  if (count) team_sum(space->team, amount, count);
  for (int j = 0; j < count; j++) {
    const double *restrict function = basis->function[j];
    for (int k = 0; k < j; k++) amount[j] -= basis->earlier[j][k] * amount[k];
    for (int i = 0; i < points; i++) rest[i] -= amount[j] * function[i];
  }
  for (int j = 0; j < count; j++)
    if (basis->chosen[j] >= 0) rest[basis->chosen[j]] = 0;
  work_add(WORK_STENCIL_TAPS, (uint64_t)points * (count + 12));

  int best = -1;
  double most = 0;
  for (int i = 0; i < points; i++)
    if (fabs(rest[i]) * basis->importance[i] > most) most = fabs(rest[best = i]) * basis->importance[i];
  const int owner = team_argmax(space->team, &most);
  if (!(most > ROUND_OFF * (count + 1)) || count == MOST_GAS_FUNCTIONS) return false;

  GasPoint *point = &basis->point;
  basis->chosen[count] = owner == space->team->rank ? best : -1;
  if (owner == space->team->rank) {
    point->gas = basis->gas[best];
    point->importance = basis->importance[best];
    for (int j = 0; j < count; j++) point->function[j] = basis->function[j][best];
    point->function[count] = rest[best];
  }
  team_broadcast(space->team, owner, point, offsetof(GasPoint, function) + (count + 1) * sizeof(double));
  for (int i = 0; i < points; i++) rest[i] /= point->function[count];
  basis->earlier[count] = SCRATCH(double, count);
  for (int j = 0; j < count; j++) basis->earlier[count][j] = point->function[j];
  basis->function[basis->count++] = rest;
  return true;
}

/* A small basis that holds a wave to round-off means a gas that hardly varies. A large one may only have used
 * up those waves, so it gets ever shorter ripples. */
bool gas_basis_extend(GasBasis *basis) {
  while (!try_function(basis)) {
    if (basis->count <= CONSERVING || basis->ripple >= SHORTEST_RIPPLE) return false;
    basis->ripple += 1 + basis->ripple / 4;
  }
  return true;
}

bool gas_basis_conserves(const GasBasis *basis) {
  return basis->tried >= CONSERVING;
}
