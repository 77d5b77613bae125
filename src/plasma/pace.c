/* Splitting errs by the commutators of drift and kick, whose sizes are powers of one frequency w:
 *
 *     w^2 = (plasma frequency)^2 + (cyclotron frequency)^2 + (k v)^2 + (bounce frequency)^2,
 *
 * where k is the mean wavenumber of the fields, and v the particles' rms speed. A step of order p makes every
 * rate wrong by the part C_p (w h)^p. That adds up for as long as the fields change. Over N radians of their
 * motion, or N e-folds of their growth, their energies err by about
 *
 *     N C_p (w h)^p,
 *
 * and this is held to -step_accuracy. A step works in place and cannot be taken again, so its error must be
 * known beforehand. And the difference of two methods would also see the error of the grid, which no shorter
 * step cures. */
#include "plasma/pace.h"

#include <math.h>

#include "plasma/pace_measure.h"

/* N is what the fields would go through in HORIZON / w at their present pace, but at most RADIANS: about as
 * long as a linear phase lasts, with the first saturation. Neither depends on -t_end, so a longer run takes
 * the same steps. */
static const double RADIANS = 100, HORIZON = 1000;

/* C_2 is leapfrog's for an oscillator. C_4 is measured, on waves, instabilities and trapping. */
static const double SECOND_ORDER_ERROR = 1. / 24, FOURTH_ORDER_ERROR = 4e-5;

/* The moves of a step of fourth order, over those of second. */
static const double FOURTH_ORDER_COST = 13. / 3;

/* The plasma is measured again after so many steps or radians. */
static const double MEASURE_STEPS = 16, MEASURE_RADIANS = 4;

/* Sources, absorbing walls and open ends cannot be undone. Nor can collisions, but they stand outside the
 * step. */
int pace_highest_order(const Problem *problem) {
  bool reversible = problem->integrator == INTEGRATOR_SPLIT;
  for (int a = 0; a < problem->space_axes; a++)
    for (Side side = BELOW; side <= ABOVE; side++) {
      reversible &= problem->field_ends.at[a][side] != FIELD_END_OPEN;
      for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
        reversible &= !s->source.evaluate &&
                      (s->space_end[a][side] == END_PERIODIC || s->space_end[a][side] == END_REFLECT);
    }
  return reversible ? 4 : 2;
}

/* Light can resonate with the kicks from where it gains pi in a step. Filters of these widths, in steps, stop
 * that up to the stable limit. */
static double filter_share(int order) {
  return order == 4 ? 0.25 : 1;
}

/* The longest step in which no light of the grid comes near that. */
static double unfiltered_step(const Plasma *plasma) {
  return 2 / field_highest_light_frequency(&plasma->field_model, plasma->problem->space);
}

int pace_order(const Plasma *plasma) {
  return plasma->problem->dt > 0 ? pace_highest_order(plasma->problem) : (int)plasma->pace.order;
}

double pace_filter_width(const Plasma *plasma, double h) {
  return h <= unfiltered_step(plasma) * (1 + 1e-6) ? 0 : filter_share(pace_order(plasma)) * h;
}

/* ---- Light that matters */

/* The w h at which the filters take -step_accuracy of a light wave's energy in twice RADIANS, since nothing
 * else damps it and it outlives the plasma's waves. Each takes twice (w^2 width^2 / 3)^3 of it. */
static double light_phase(const Problem *problem, int order) {
  const double filters = order == 4 ? 7 : 2, loss = 2 * filters * pow(filter_share(order), 6) / 27;
  return pow(problem->step_accuracy / (2 * RADIANS * loss), 1. / 5);
}

/* Light matters if it has more than the share -step_accuracy. A single wave that has all the energy shows
 * that share at w width = `seen`. The search starts from the slowest light that the steps `longest`, by
 * order, would harm. */
static void measure_light(Plasma *plasma, const double longest[]) {
  const Problem *problem = plasma->problem;
  const double accuracy = problem->step_accuracy, seen = sqrt(3) * pow(accuracy, 1. / 12);
  plasma->pace.light_frequency = 0;
  if (!plasma->field_model.equations->has_light) return;
  pace_measure_field_peaks(plasma);
  double width = seen * longest[2] / light_phase(problem, 2);
  if (pace_highest_order(problem) == 4) width = fmax(width, seen * longest[4] / light_phase(problem, 4));
  double share = pace_share_of_light(plasma, width);
  if (!(share > accuracy && isfinite(share))) return;
  while (share > accuracy) share = pace_share_of_light(plasma, width /= 2);
  plasma->pace.light_frequency = fmax(sqrt(3) * pow(share, 1. / 12), seen / 2) / width;
}

/* ---- The step */

static double frequency(const Plasma *plasma) {
  return hypot(plasma->plasma_frequency, plasma->pace.particle_frequency);
}

/* The longest steps that are accurate for the particles, by order, and at most `cap`. Collisions are of
 * second order in either, in proportion to their rate. Even in a steady state, the error of one radian stays.
 */
static void find_longest(const Plasma *plasma, double cap, double longest[]) {
  const double w = frequency(plasma), allowed = plasma->problem->step_accuracy /
                                                fmin(fmax(HORIZON * (1 - plasma->pace.calm), 1), RADIANS);
  double collisions = 0;
  for (int s = 0; s < plasma->problem->species_count; s++)
    collisions = fmax(collisions, collisions_effective_rate(&plasma->collisions[s]));
  for (const AppliedPart *part = plasma->applied->part; part < plasma->applied->part + plasma->applied->parts;
       part++)
    if (part->kind == APPLIED_KROOK_RATE) collisions = fmax(collisions, part->peak);
  const double second = sqrt(allowed / SECOND_ORDER_ERROR) / w;
  longest[2] = fmin(cap, second);
  longest[4] = fmin(cap, pow(allowed / FOURTH_ORDER_ERROR, 1. / 4) / w);
  if (collisions > 0 && w > 0) longest[4] = fmin(longest[4], second * sqrt(w / collisions));
}

/* The first steps are watched more closely, since fields may appear from nothing. */
static bool is_stale(const Plasma *plasma) {
  const Clock *clock = plasma->applied->clock;
  const Pace *pace = &plasma->pace;
  const double steps = clock->step - pace->measured_step;
  return !pace->measured || steps >= fmin(fmax(pace->measured_step, 1), MEASURE_STEPS) ||
         (clock->time - pace->measured_time) * frequency(plasma) >= MEASURE_RADIANS;
}

Status pace_shorten(Plasma *plasma, double *h, int *pieces) {
  const Problem *problem = plasma->problem;
  const Clock *clock = plasma->applied->clock;
  Pace *pace = &plasma->pace;
  const double interval =
      problem->output_every > 0 ? fmin(problem->output_every, problem->t_end) : problem->t_end;
  const bool measures = is_stale(plasma);
  double longest[5] = {0};
  if (measures) TRY(pace_measure_particles(plasma));
  find_longest(plasma, fmin(*h, interval), longest);
  if (measures) {
    measure_light(plasma, longest);
    pace->measured = 1;
    pace->measured_step = clock->step;
    pace->measured_time = clock->time;
  }
  for (int order = 2; order <= 4; order += 2)
    longest[order] = fmin(longest[order],
                          fmax(light_phase(problem, order) / pace->light_frequency, unfiltered_step(plasma)));

  const bool fourth_is_cheaper = FOURTH_ORDER_COST * longest[2] < longest[4];
  pace->order = fourth_is_cheaper ? pace_highest_order(problem) : 2;
  *h = longest[(int)pace->order];
  *pieces = pace->order == 4 ? 4 : 1; /* about as far apart as its kicks are where they are sparsest */
  return STATUS_OK;
}

/* Each component above round-off counts at its own size. The activity is remembered for about a period. */
void pace_note_step(Plasma *plasma, Fields before, double h) {
  const Mesh *space = plasma->space;
  double square[FIELD_COMPONENTS][2] = {0}; /* of its size, and of its change */
  for (int k = 0; k < FIELD_COMPONENTS; k++) {
    const double *old = field_component(before, k), *new = field_component(plasma->fields, k);
    const double unit = pow(field_unit(&plasma->field_model, k), 2);
    for (int i = 0; old && i < space->points; i++) {
      square[k][0] += unit * space->weight[i] * (old[i] * old[i] + new[i] * new[i]) / 2;
      square[k][1] += unit * space->weight[i] * (new[i] - old[i]) * (new[i] - old[i]);
    }
  }
  team_sum(space->team, square[0], sizeof square / sizeof(double));
  const double phase = frequency(plasma) * h, round_off = 2 * plasma_round_off_energy(plasma);
  double activity = -1;
  for (int k = 0; k < FIELD_COMPONENTS; k++)
    if (square[k][0] > round_off)
      activity = fmax(activity, fmin(sqrt(square[k][1] / square[k][0]) / phase, 1));
  plasma->pace.calm =
      1 - fmax(activity < 0 ? 1 : activity, (1 - plasma->pace.calm) * exp(-phase / (2 * M_PI)));
}
