/* Whether a species is better off as a train or on the full grid. The times are those of a model
 * (base/work.h) and never the clock's, so a restart chooses as the unbroken run does. Every function is
 * collective. */
#pragma once

#include "plasma/plasma.h"

/* What the full grids of a run may take. */
typedef struct {
  double memory; /* the bytes of one process */
  double disk;   /* the bytes of one copy of the whole state */
} FullGridBudget;

/* Whether there is room for this species on the full grid, beside those that are there already. */
bool solver_choice_fits(const Plasma *plasma, int species, FullGridBudget budget);

/* For plasma_start: the rank above which each species should start on the full grid. */
void solver_choice_start_ranks(const Plasma *plasma, FullGridBudget budget, int most_rank[]);

/* The model of a step of one species on the full grid. Not collective. */
double solver_choice_full_step_seconds(const Plasma *plasma, int species);

/* Accounts for the step just taken. */
void solver_choice_account(Plasma *plasma, bool first_step);

/* Whether the species' train has been slower than the full grid for long enough to act on. Not collective. */
bool solver_choice_too_slow(const Plasma *plasma, int species);
