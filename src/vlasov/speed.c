#include "vlasov/speed.h"

#include <float.h>
#include <math.h>

static double largest_of(const double *values, int count) {
  double largest = 0, probe = 0;
#pragma omp simd reduction(max : largest) reduction(+ : probe)
  for (int i = 0; i < count; i++) {
    largest = fabs(values[i]) > largest ? fabs(values[i]) : largest;
    probe += 0 * values[i];
  }
  return probe == 0 ? largest : INFINITY;
}

static double fastest(const Axis *axis) {
  return fmax(fabs(axis->lower), fabs(axis->upper));
}

static void add_term(const Layout *layout, SpeedTerm term, double negligible, Speed *speed) {
  term.largest *= fabs(term.factor) *
                  (term.direction == SPACE ? 1 : fastest(layout->direction[term.direction].mesh->axis));
  if (term.largest > negligible) speed->term[speed->terms++] = term;
}

bool speeds_of(const Layout *layout, const Force *force, double charge_to_mass, double h, Speed speeds[]) {
  int points = layout->direction[SPACE].mesh->points;
  double largest[6], *e = largest, *b = largest + 3;
  for (int c = 0; c < 3; c++) {
    e[c] = force->e[c] ? largest_of(force->e[c], points) : 0;
    b[c] = force->b[c] ? largest_of(force->b[c], points) : 0;
  }
  team_max(layout->team, largest, 6);
  if (isinf(largest_of(largest, 6))) return false;

  for (int d = 1; d < layout->directions; d++) {
    const Axis *axis = layout->direction[d].mesh->axis;
    int c = axis_component(axis);
    double negligible = 2 * DBL_EPSILON * fastest(axis) / h;
    speeds[d] = (Speed){0};
    add_term(layout, (SpeedTerm){charge_to_mass, force->e[c], c, SPACE, e[c]}, negligible, &speeds[d]);
    for (int turn = 1; turn <= 2; turn++) { /* (v x B)_x = vy Bz - vz By */
      int along = layout_find_velocity(layout, (c + turn) % 3), field = (c + 3 - turn) % 3;
      SpeedTerm term = {turn == 1 ? charge_to_mass : -charge_to_mass, force->b[field], field, along,
                        b[field]};
      if (along != SPACE) add_term(layout, term, negligible, &speeds[d]);
    }
  }
  return true;
}

Speed speed_pruned(Speed speed, double error) {
  while (speed.terms > 0) {
    int smallest = 0;
    for (int t = 1; t < speed.terms; t++)
      if (speed.term[t].largest < speed.term[smallest].largest) smallest = t;
    error -= speed.term[smallest].largest;
    if (error < 0) break;
    speed.term[smallest] = speed.term[--speed.terms];
  }
  return speed;
}

double speed_bound(const Speed *speed) {
  double bound = 0;
  for (int t = 0; t < speed->terms; t++) bound += speed->term[t].largest;
  return bound;
}
