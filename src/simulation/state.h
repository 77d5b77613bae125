/* What the files behind simulation.h share. Every function is collective. */
#pragma once

#include "simulation/error_check.h"
#include "simulation/scheme_choice.h"

struct Simulation {
  Problem problem; /* a copy, whose scheme may change */
  Mesh *space;
  Clock clock;
  AppliedFields applied;
  int solutions;
  Solution solution[2];
  StepControl steps;
  double compression_at_t_end; /* of the reversal test, once it has turned back */
  ErrorCheck *check;           /* NULL without -tt_check */
  FieldError field_error;      /* with SOLVER_BOTH */
  FullGridBudget budget;
  SplitChoice split;
  StartSource *start_source; /* while it starts */
  double step_nanoseconds;   /* on the full grid, at the start or the load */
  bool advised_full_grid;
  bool svd_fits;
  Row findings;
};

/* Makes the plasmas anew, without values, for another scheme. */
void simulation_renew_plasmas(struct Simulation *simulation);

/* Fails if a solution has blown up. It reads all of f. */
Status simulation_check_soundness(struct Simulation *simulation);

/* A failure gets this code. */
static inline Status with_code(Status code, Status status) {
  return status == STATUS_OK || status == STATUS_STOPPED ? status : code;
}
