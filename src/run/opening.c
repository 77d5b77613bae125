#include "run/opening.h"

#include <stdio.h>

#include "base/progress.h"
#include "input/petsc_options.h"
#include "output/hdf5_trial.h"
#include "output/snapshot_reader.h"
#include "run/move.h"
#include "simulation/scout.h"

/* A start that takes longer shows its progress, and can be stopped. */
static const double SHORT_START_SECONDS = 3;

/* Of the runs that are open at once, the first starts PETSc and ends it. */
static const Run *petsc_owner;

/* A short start is finished whatever comes, so that its run can stop with a checkpoint. */
static bool hear_progress(void *context, const char *task, const char *origin, double share) {
  Run *run = context;
  const double seconds = timing_clock() - run->timer.started;
  if (seconds > 2 * run->told_seconds + SHORT_START_SECONDS ||
      seconds > run->told_seconds + 60 * SHORT_START_SECONDS) {
    report_task(run->team, task, origin, share, seconds);
    run->told_seconds = seconds;
  }
  return !run_stop_requested || (run->settings->action != ACTION_DRY_RUN && seconds < SHORT_START_SECONDS);
}

/* Starts the simulation, or loads it. */
static Status begin(Run *run, MemoryPlan memory, bool may_use_full_grid) {
  const Settings *settings = run->settings;
  const Problem *problem = &settings->problem;
  bool resumes = settings->restart && run->folder.has_checkpoint;
  run->simulation = simulation_create(run->team, problem, memory.available);
  if (!may_use_full_grid) simulation_limit_state(run->simulation, 0);
  if (resumes)
    TRY(checkpoint_read(&run->folder, problem, run->simulation, &run->timer.earlier, &run->timing));
  if (!resumes || !simulation_progress(run->simulation).finished)
    TRY(resources_check_disk(&run->folder, settings));
  double now = simulation_progress(run->simulation).time;
  if (may_use_full_grid)
    simulation_limit_state(run->simulation, resources_largest_state(&run->folder, settings, now));
  if (!resumes && problem->start_from) TRY(snapshot_reader_start(problem, run->simulation, memory.available));
  if (!resumes && !problem->start_from) TRY(simulation_start(run->simulation));
  settings_record_scheme(run->settings, simulation_scheme(run->simulation));
  return output_open(settings, &run->folder, run->simulation, resumes, &run->output);
}

static Status scout(const Run *run) {
  Simulation *simulation = scout_create(run->team, &run->settings->problem);
  const Status status = simulation_start(simulation);
  if (status == STATUS_OK) report_start(run->team, run->settings, simulation);
  simulation_destroy(&simulation);
  return status;
}

/* It tells all that it can before it refuses a size, since the job may well get other nodes than this one. */
static Status dry_run(Run *run, MemoryPlan memory, Status fits) {
  const Problem *problem = &run->settings->problem;
  report_problem(run->team, problem, memory);
  report_nodes(run->team, problem, memory);
  const bool resumes = run->settings->restart && run->folder.has_checkpoint;
  if (fits == STATUS_OK && (resumes || !scout_is_needed(run->team, problem))) {
    TRY(begin(run, memory, !run->folder.full_grid_failed));
    report_start(run->team, run->settings, run->simulation);
  } else {
    if (!problem->start_from) TRY(scout(run));
    TRY(resources_check_memory(run->team, problem, &memory));
    TRY(fits);
    TRY(resources_check_disk(&run->folder, run->settings));
  }
  if (run->settings->views_options) report_options(run->team, run->settings);
  if (run->team->rank == 0) puts("Dry run: all is in order, and nothing was written.");
  return STATUS_OK;
}

static Status prepare(Run *run) {
  const Settings *settings = run->settings;
  const Problem *problem = &settings->problem;
  OldRun old_run = settings->restart     ? OLD_RUN_RESTART
                   : settings->overwrite ? OLD_RUN_OVERWRITE
                                         : OLD_RUN_REFUSE;
  TRY(folder_open(run->team, settings->output_dir, old_run, &run->folder));
  if (problem->start_from) TRY(snapshot_reader_check_folder(&run->folder, problem->start_from));

  MemoryPlan memory;
  Status fits = resources_check_memory(run->team, problem, &memory);
  if (settings->action == ACTION_DRY_RUN) return dry_run(run, memory, fits);
  TRY(fits);
  report_problem(run->team, problem, memory);

  if (!petsc_owner) petsc_owner = run;
  TRY(petsc_begin(run->team, settings->input));
  TRY(begin(run, memory, move_is_allowed(run)));
  TRY(folder_create(&run->folder));
  TRY(hdf5_try_writing(&run->folder));
  if (!move_has_room_to_stay(run)) {
    output_close(&run->output);
    simulation_destroy(&run->simulation);
    TRY(begin(run, memory, false));
  }
  return folder_claim(&run->folder, run->output.checkpoint_step);
}

Status opening_prepare(Run *run) {
  progress_listen(hear_progress, run);
  const Status status = prepare(run);
  progress_listen(NULL, NULL);
  if (status == STATUS_STOPPED) run_stop_requested = 0;
  return status == STATUS_OK || status == STATUS_STOPPED ? status : STATUS_REFUSED;
}

void opening_release(const Run *run) {
  if (petsc_owner != run) return;
  if (!run->opened) petsc_abandon();
  petsc_end();
  petsc_owner = NULL;
}
