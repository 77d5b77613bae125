#include "plasma/pulses.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "dg/peak.h"

/* "Far beyond" is by this share of the larger of the two values. A sine gets there in a quarter of its
 * period. The far tail of a pulse, below the second share of its peak, may do as it likes. */
static const double FAR_BEYOND = 0.25, NEGLIGIBLE = 1e-7;

/* A search that goes straight to a pulse of 1e-9 of a step takes 30. */
enum { MOST_HALVINGS = 100 };

/* Each part is watched over all of phase space, where a pulse shows wherever it is; and at its peak, where a
 * gap shows too. */
static void add_lookouts(Pulses *pulses, const Problem *problem, const Species *species,
                         const Function *function) {
  if (!(function->arguments & 1U << AT_TIME)) return;
  Axis axes[MAX_AXES];
  const int count = problem_axes(problem, species, axes);
  const Gauss gauss = gauss_rule(problem->degree);
  pulses->lookout =
      memory_grow(pulses->lookout, pulses->count, pulses->count + 2 * function->parts, sizeof(Lookout));
  for (int part = 0; part < function->parts; part++) {
    const Peak peak = function_peak(function, part, axes, count, &gauss, (Bounds){0, problem->t_end});
    Lookout *everywhere = &pulses->lookout[pulses->count++], *at_peak = &pulses->lookout[pulses->count++];
    *everywhere = *at_peak = (Lookout){function, part, .peak = peak.size};
    for (const Axis *axis = axes; axis < axes + count; axis++) {
      everywhere->region[axis->coordinate] = (Bounds){axis->lower, axis->upper};
      at_peak->region[axis->coordinate] = (Bounds){peak.at[axis->coordinate], peak.at[axis->coordinate]};
    }
  }
}

Pulses pulses_create(const Problem *problem) {
  Pulses pulses = {0};
  for (int c = 0; c < 3; c++) {
    add_lookouts(&pulses, problem, NULL, &problem->e_external[c]);
    add_lookouts(&pulses, problem, NULL, &problem->b_external[c]);
    for (Side side = BELOW; side <= ABOVE; side++) {
      add_lookouts(&pulses, problem, NULL, &problem->potential[c][side]);
      for (int a = 0; a < 3; a++) add_lookouts(&pulses, problem, NULL, &problem->e_incoming[a][side][c]);
    }
  }
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++) {
    add_lookouts(&pulses, problem, s, &s->source);
    add_lookouts(&pulses, problem, s, &s->incoming);
    add_lookouts(&pulses, problem, NULL, &s->krook_rate);
    for (int c = 0; c < 3; c++) add_lookouts(&pulses, problem, NULL, &s->acceleration[c]);
  }
  return pulses;
}

void pulses_destroy(Pulses *pulses) {
  free(pulses->lookout);
  *pulses = (Pulses){0};
}

static Bounds values_during(Lookout *lookout, double from, double to) {
  lookout->region[AT_TIME] = (Bounds){from, to};
  return lookout->function->bound(lookout->function->context, lookout->part, lookout->region);
}

static bool is_within(Bounds values, Bounds usual) {
  return values.lower >= usual.lower && values.upper <= usual.upper;
}

/* Bounds over a stretch of time may be too wide, so only those of one instant prove a pulse. */
static bool leaves(Lookout *lookout, Bounds usual, double from, double to, int *halvings) {
  if (is_within(values_during(lookout, from, to), usual) || ++*halvings > MOST_HALVINGS) return false;
  const double middle = (from + to) / 2;
  return !is_within(values_during(lookout, middle, middle), usual) ||
         leaves(lookout, usual, from, middle, halvings) || leaves(lookout, usual, middle, to, halvings);
}

const Function *pulses_within(const Pulses *pulses, double from, double to) {
  for (int i = 0; i < pulses->count; i++) {
    Lookout lookout = pulses->lookout[i];
    const Bounds first = values_during(&lookout, from, from), last = values_during(&lookout, to, to);
    const double lower = fmin(first.lower, last.lower), upper = fmax(first.upper, last.upper);
    const double room = FAR_BEYOND * fmax(fabs(lower), fabs(upper)) + NEGLIGIBLE * lookout.peak;
    if (leaves(&lookout, (Bounds){lower - room, upper + room}, fmin(from, to), fmax(from, to), &(int){0}))
      return lookout.function;
  }
  return NULL;
}
