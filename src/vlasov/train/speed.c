#include "vlasov/train/speed.h"

#include <float.h>
#include <math.h>

#include "vlasov/force.h"

static void add_term(const Species *species, SpeedTerm term, Extremes field, Speed *speed) {
  double scale =
      fabs(term.factor) * (term.direction == SPACE ? 1 : species_fastest(species, term.direction - 1));
  term.largest = scale * extremes_largest(field);
  term.spread = scale * (field.highest + field.minus_lowest);
  speed->term[speed->terms++] = term;
}

/* A term is round-off, and not worth its cost, if a stage of it changes no velocity in the last digit. But a
 * field that is left out has nothing to restore it, and round-off in the current lets it drift up to that
 * size. So beside a faint wave it must also be below this part of the wave, or move f by no digit at all. */
static const double PART_OF_WAVE = 1e-7;

static void drop_round_off(const Layout *layout, double h, Speed speeds[]) {
  double wave = 0;
  for (int d = 1; d < layout->directions; d++)
    for (int t = 0; t < speeds[d].terms; t++) wave = fmax(wave, speeds[d].term[t].spread);
  for (int d = 1; d < layout->directions; d++) {
    const Axis *axis = layout->direction[d].mesh->axis;
    double in_velocity = 2 * DBL_EPSILON * fmax(fabs(axis->lower), fabs(axis->upper)) / h;
    double in_f = DBL_EPSILON * axis_width(axis) / h;
    double negligible = fmin(in_velocity, fmax(PART_OF_WAVE * wave, in_f));
    int kept = 0;
    for (int t = 0; t < speeds[d].terms; t++)
      if (speeds[d].term[t].largest > negligible) speeds[d].term[kept++] = speeds[d].term[t];
    speeds[d].terms = kept;
  }
}

bool speeds_of(const Layout *layout, const Species *species, const Force *force, double h, Speed speeds[]) {
  const ForceExtremes extremes = force_extremes(layout->direction[SPACE].mesh, force);
  const Extremes *e = extremes.e, *b = extremes.b;
  const double charge_to_mass = species_response(species);
  for (int c = 0; c < 3; c++)
    if (isinf(e[c].highest) || isinf(b[c].highest)) return false;

  for (int d = 1; d < layout->directions; d++) {
    int c = axis_component(layout->direction[d].mesh->axis);
    speeds[d] = (Speed){.lax = force_lax_speed(species, &extremes, d - 1)};
    SpeedTerm electric = {.factor = charge_to_mass, .field = force->e[c], .component = c, .direction = SPACE};
    add_term(species, electric, e[c], &speeds[d]);
    for (int turn = 1; turn <= 2; turn++) { /* (v x B)_x = vy Bz - vz By */
      int along = layout_find_velocity(layout, (c + turn) % 3), field = (c + 3 - turn) % 3;
      SpeedTerm magnetic = {.factor = turn == 1 ? charge_to_mass : -charge_to_mass,
                            .field = force->b[field],
                            .component = field,
                            .direction = along};
      if (along != SPACE) add_term(species, magnetic, b[field], &speeds[d]);
    }
  }
  drop_round_off(layout, h, speeds);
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
