/* A problem as it evolves: fields, distributions and the clock. With SOLVER_BOTH, a train and a full grid
 * take the same steps side by side. Functions that return a Status, and those that say so, are collective.
 * Warnings go through status_warn, each at most once in a Simulation's life. */
#pragma once

#include "monitor/row.h"
#include "plasma/plasma.h"

typedef struct Simulation Simulation;

/* The team, and what the problem points to, must outlive it. `available` is the memory of one process, in
 * bytes, and tells whether a full grid would fit. Follow with simulation_start or simulation_load.
 * Collective. */
Simulation *simulation_create(const Team *team, const Problem *problem, double available);
/* The same on other cells of space, with the step of the problem's own. */
Simulation *simulation_create_on(const Team *team, const Problem *problem, const Axis axes[],
                                 double available);
void simulation_destroy(Simulation **simulation);

/* Keeps -solver auto from moving to full grids that take more than these bytes in a checkpoint. With 0, a
 * load turns any that it finds into trains, if there is memory for that. */
void simulation_limit_state(Simulation *simulation, double bytes);

/* The full grids that -solver auto holds in place of trains. */
typedef struct {
  double bytes;        /* in a checkpoint */
  double step_seconds; /* by the model of their cost; only for `after_next_step` */
  bool grows;          /* the next step moves a species there */
} FullGrids;

/* Collective. */
FullGrids simulation_full_grids(const Simulation *simulation, bool after_next_step);

Status simulation_start(Simulation *simulation);
/* For a problem with `start_from`. The source is not needed afterwards. */
Status simulation_start_from(Simulation *simulation, StartSource *source);

/* A save fails, before it writes anything, if the state has blown up. A load takes -t_end, -dt and -cfl
 * from the problem, and refuses an end that has passed. The caller checks that grid, species, solver and
 * layout are those of the archive. */
Status simulation_save(Simulation *simulation, Archive *archive);
Status simulation_load(Simulation *simulation, Archive *archive);

/* One step, unless finished. A blow-up is STATUS_FAILED, with its likely cause. */
Status simulation_step(Simulation *simulation);

typedef struct {
  int64_t step;
  double time;              /* with -reverse it runs on from t_end to 2 t_end */
  double end;               /* the time at which the run finishes */
  double dt;                /* the last step; before the first, the one to come */
  double stable_dt;         /* the stable limit for the next step; may be infinite */
  const char *stable_cause; /* as in "the limit set by ..." */
  double settled_dt;   /* the step once it has grown: with a source or a reservoir the first ones are short */
  double step_seconds; /* a model of the first step on the full grid, on one fast core; 0 after a load */
  double next_step_factor; /* how many times longer than the last step the next may take, with another
                              integrator */
  bool landed;             /* time is exactly t_end, or with -reverse 2 t_end: output is due */
  bool finished;
} Progress;

Progress simulation_progress(const Simulation *simulation);

/* With the integrator and the flux that it has now. */
const Problem *simulation_problem(const Simulation *simulation);
/* What repeats the run. */
Scheme simulation_scheme(const Simulation *simulation);
/* Whether snapshots hold a full grid as cores, as -solver auto promises. A split step that has no memory for
 * the copy holds it as it is. Collective. */
bool simulation_writes_cores(const Simulation *simulation);

/* What a solver holds. There is one solution, or with SOLVER_BOTH two: the train's, then the full grid's. */
int simulation_solutions(const Simulation *simulation);

/* A solution's row of the history, but for time, step, dt and wall_seconds. The names and their order never
 * change in a run. The row lasts until the next call for that solution. Fails on a blow-up. */
Status simulation_diagnose(Simulation *simulation, int solution, Diagnostics *row);

/* For the summary: when species moved to the full grid and to a split step, and the errors of -solver both
 * and -tt_check. They last until the next call. Collective. */
Diagnostics simulation_findings(Simulation *simulation);

/* Full-grid values over stored values, for all species of the first solution together, at t_end or, before
 * that, now. Collective. */
double simulation_compression(const Simulation *simulation);

/* The L2 distance from the start, over all species, once a run with -reverse has finished. */
Status simulation_reversal_error(Simulation *simulation, int solution, double *error);

/* With SOLVER_BOTH: the ranks that the full grid's solution needs at the train's tolerance. The ranks that
 * the train holds are in its distribution's Storage. Refused if the TT-SVD would not fit in memory. */
Status simulation_needed_ranks(Simulation *simulation, int species, int rank[MAX_BONDS]);

/* For snapshots. The fields are the plasma's own, without the applied ones. The distribution's methods give
 * moments and projections. */
const Mesh *simulation_space(const Simulation *simulation);
const Plasma *simulation_plasma(const Simulation *simulation, int solution);
Force simulation_fields(const Simulation *simulation, int solution);
Distribution *simulation_distribution(const Simulation *simulation, int solution, int species);
