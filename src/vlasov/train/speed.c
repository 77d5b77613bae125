#include "vlasov/train/speed.h"

#include <float.h>
#include <math.h>

/* The extremes of a field over space. Both are maxima, so that one reduction serves. */
typedef struct {
  double highest, minus_lowest;
} Extremes;

static Extremes extremes_of(const double *values, int count) {
  if (!values) return (Extremes){0, 0};
  double high = -INFINITY, low = INFINITY, not_finite = 0;
#pragma omp simd reduction(max : high) reduction(min : low) reduction(+ : not_finite)
  for (int i = 0; i < count; i++) {
    high = values[i] > high ? values[i] : high;
    low = values[i] < low ? values[i] : low;
    not_finite += 0 * values[i];
  }
  return (Extremes){not_finite == 0 ? high : INFINITY, -low};
}

static double fastest(const Axis *axis) {
  return fmax(fabs(axis->lower), fabs(axis->upper));
}

static void add_term(const Layout *layout, SpeedTerm term, Extremes field, double negligible, Speed *speed) {
  double scale = fabs(term.factor) *
                 (term.direction == SPACE ? 1 : fastest(layout->direction[term.direction].mesh->axis));
  term.largest = scale * fmax(field.highest, field.minus_lowest);
  term.spread = scale * (field.highest + field.minus_lowest);
  if (term.largest > negligible) speed->term[speed->terms++] = term;
}

bool speeds_of(const Layout *layout, const Force *force, double charge_to_mass, double h, Speed speeds[]) {
  int points = layout->direction[SPACE].mesh->points;
  Extremes all[6], *e = all, *b = all + 3;
  for (int c = 0; c < 3; c++) {
    e[c] = extremes_of(force->e[c], points);
    b[c] = extremes_of(force->b[c], points);
  }
  team_max(layout->team, (double *)all, sizeof all / (sizeof(double)));
  for (int i = 0; i < 6; i++)
    if (isinf(all[i].highest)) return false;

  for (int d = 1; d < layout->directions; d++) {
    const Axis *axis = layout->direction[d].mesh->axis;
    int c = axis_component(axis);
    double negligible = 2 * DBL_EPSILON * fastest(axis) / h;
    speeds[d] = (Speed){0};
    SpeedTerm electric = {.factor = charge_to_mass, .field = force->e[c], .component = c, .direction = SPACE};
    add_term(layout, electric, e[c], negligible, &speeds[d]);
    for (int turn = 1; turn <= 2; turn++) { /* (v x B)_x = vy Bz - vz By */
      int along = layout_find_velocity(layout, (c + turn) % 3), field = (c + 3 - turn) % 3;
      SpeedTerm magnetic = {.factor = turn == 1 ? charge_to_mass : -charge_to_mass,
                            .field = force->b[field],
                            .component = field,
                            .direction = along};
      if (along != SPACE) add_term(layout, magnetic, b[field], negligible, &speeds[d]);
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
