/* Whether a species is better off as a train or on the full grid. The times are those of a model
 * (base/work.h) and never the clock's, so a restart chooses as the unbroken run does. Every function is
 * collective. */
#pragma once

#include "plasma/plasma.h"

/* The time that a train may lose, in steps of the full grid, before it is given up. The move itself costs
 * about two such steps; and a single costly step, in which |T| is sampled anew, should not cause one. */
enum { PATIENCE = 10 };

/* What the full grids of a run may take. */
typedef struct {
  double memory; /* the bytes of one process */
  double disk;   /* the bytes of one copy of the whole state */
} FullGridBudget;

/* Whether there is room for this species on the full grid, beside those that are there already. */
bool solver_choice_fits(const Plasma *plasma, int species, FullGridBudget budget);

/* The same for all species under a split step, which can write its snapshots without a copy. */
bool solver_choice_fits_split(const Plasma *plasma, FullGridBudget budget);

/* Whether the trains would lose from their first step on, against a full grid that is `gain` times faster
 * than under the present integrator. */
bool solver_choice_trains_are_hopeless(const Plasma *plasma, double gain);

/* For plasma_start: the rank above which each species should start on the full grid. */
void solver_choice_start_ranks(const Plasma *plasma, FullGridBudget budget, int most_rank[]);

/* The model of a step of one species on the full grid. Not collective. */
double solver_choice_full_step_seconds(const Plasma *plasma, int species);

/* Accounts for the step just taken. Returns its time, over that with all species on the full grid. */
double solver_choice_account(Plasma *plasma, bool first_step);
/* The time lost of late, after a step that lost so much more. Not collective. */
double solver_choice_add_excess(double excess, double lost);

/* Whether the species' train has been slower than the full grid for long enough to act on. Not collective. */
bool solver_choice_too_slow(const Plasma *plasma, int species);
