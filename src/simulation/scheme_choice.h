/* The integrator and the flux of a run that leaves them to ttdg. It starts with those that suit a train, and
 * changes to a split step on the full grid once that is faster. As in solver_choice.h, times are those of a
 * model, and every function is collective unless it only reads the choice. */
#pragma once

#include "simulation/solver_choice.h"
#include "simulation/step_control.h"

/* All are doubles, as an archive holds them. */
typedef struct {
  double gain;   /* how many times faster split would be on the full grid; 0 if it does not pay */
  double length; /* the time of one of its steps, over that of the present integrator's */
  double excess; /* the time that trains have lost against it of late, in steps of the full grid */
  double since;  /* the time at which the run changed to it */
} SplitChoice;

/* Measures the gain anew, once the control has chosen a step. It changes nothing in the run's steps. */
Status scheme_review(SplitChoice *choice, const StepControl *control);

/* After the first review, with the plasma at its start: changes the problem to the scheme that the run should
 * begin with. Returns whether it did, and then the plasma must be made and started again. */
bool scheme_settle_start(const SplitChoice *choice, const Plasma *plasma, FullGridBudget budget,
                         Problem *problem);

/* After a step that took `slowdown` times as long as it would with all species on the full grid. */
void scheme_account(SplitChoice *choice, double slowdown);
/* Whether the next step should be a split one. */
bool scheme_split_is_due(const SplitChoice *choice, const Plasma *plasma, FullGridBudget budget);

/* A load changes the problem: it keeps what the archive's run chose, unless it names its own. A plain run
 * that continues one which chose nothing gets the defaults. */
Status scheme_transfer(SplitChoice *choice, Problem *problem, Archive *archive, Transfer direction);
