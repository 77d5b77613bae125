#include "plasma/gas.h"

#include <math.h>

#include "base/memory.h"

double gas_fitness(const Gas *gas, const double drift[3], double temperature) {
  double fitness = 1;
  for (int a = 0; a < gas->axes; a++) fitness *= velocity_line_fitness(&gas->line[a], drift[a], temperature);
  return fitness;
}

void gas_measure(Distribution *f, Gas *gas) {
  const Mesh *space = f->space;
  const Axis *velocity = f->species->velocity;
  *gas = (Gas){.axes = f->species->velocity_axes,
               .density = SCRATCH(double, space->points),
               .temperature = SCRATCH(double, space->points),
               .fitness = SCRATCH(double, space->points)};
  Moments moments = {.density = gas->density, .square = gas->temperature};
  for (int a = 0; a < gas->axes; a++) {
    gas->drift[a] = moments.flow[axis_component(&velocity[a])] = SCRATCH(double, space->points);
    gas->line[a] = velocity_line(&velocity[a], &space->gauss);
  }
  f->methods->moments(f, &moments);
  for (int i = 0; i < space->points; i++) {
    gas->fitness[i] = 0;
    if (!(gas->density[i] > 0)) continue;
    double drift[3] = {0}, temperature = gas->temperature[i] / gas->density[i];
    for (int a = 0; a < gas->axes; a++) {
      drift[a] = gas->drift[a][i] /= gas->density[i];
      temperature -= drift[a] * drift[a] + axis_square_correction(&velocity[a], &space->gauss);
    }
    gas->temperature[i] = temperature / gas->axes;
    gas->fitness[i] = gas_fitness(gas, drift, gas->temperature[i]);
  }
}

/* The integral of a Maxwellian's square over d velocity axes is n^2 / (4 pi T)^(d/2). */
double gas_maxwellian_norm(Distribution *f) {
  SCRATCH_SCOPE;
  const Mesh *space = f->space;
  Gas gas;
  gas_measure(f, &gas);
  enum { SQUARE, POSITIVE, NEGATIVE, SUMS };
  double sum[SUMS] = {0};
  for (int i = 0; i < space->points; i++) {
    const double n = gas.density[i];
    sum[n > 0 ? POSITIVE : NEGATIVE] += space->weight[i] * fabs(n);
    if (gas.fitness[i] > 0)
      sum[SQUARE] += space->weight[i] * n * n / pow(4 * M_PI * gas.temperature[i], gas.axes / 2.0);
  }
  team_sum(space->team, sum, SUMS);
  return sum[NEGATIVE] < 0.1 * sum[POSITIVE] ? sqrt(sum[SQUARE]) : 0;
}
