#include "run/output.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/warning.h"
#include "output/checkpoint.h"
#include "output/snapshot.h"
#include "output/species_record.h"

static bool compares(const Output *output) {
  return output->settings->problem.solver == SOLVER_BOTH;
}

/* Whether a multiple of `every` lies after `before` and, to round-off, not after `now`. */
static bool reaches_multiple(double before, double now, double every) {
  if (every <= 0 || now <= before) return false;
  if (now - before >= every) return true;
  return clock_multiples(now, every) > clock_multiples(before, every);
}

static bool is_due(Progress now, double before, double every) {
  return now.landed || now.finished || (now.step == 0 && every > 0) ||
         reaches_multiple(before, now.time, every);
}

Status output_history_row(const Output *output, int solution, double wall_seconds, Diagnostics *row) {
  Progress now = simulation_progress(output->simulation);
  Diagnostic clock[] = {
      {"time", now.time}, {"step", (double)now.step}, {"dt", now.dt}, {"wall_seconds", wall_seconds}};
  int first = sizeof clock / sizeof *clock;
  Diagnostics physics;
  TRY(simulation_diagnose(output->simulation, solution, &physics));
  Diagnostic *column = SCRATCH(Diagnostic, first + physics.count);
  memcpy(column, clock, sizeof clock);
  memcpy(column + first, physics.column, physics.count * sizeof *column);
  *row = (Diagnostics){first + physics.count, column};
  return STATUS_OK;
}

static Diagnostic rank_column(const char *kind, int bond, const Species *species, int rank) {
  Diagnostic column = {.value = rank};
  snprintf(column.name, sizeof column.name, "%s_%d%s%s", kind, bond + 1, species_joint(species),
           species->name);
  return column;
}

/* In scratch. */
static Diagnostics ranks_row(const Output *output) {
  Progress now = simulation_progress(output->simulation);
  Diagnostic *column = SCRATCH(Diagnostic, 2 + 2 * MAX_SPECIES * MAX_BONDS);
  int count = 0;
  column[count++] = (Diagnostic){"time", now.time};
  column[count++] = (Diagnostic){"step", (double)now.step};
  for (int s = 0; s < output->settings->problem.species_count; s++) {
    Distribution *f = simulation_distribution(output->simulation, 0, s);
    Storage held = f->methods->storage(f);
    for (int b = 0; b < held.bonds; b++) column[count++] = rank_column("rank", b, f->species, held.rank[b]);
    for (int b = 0; b < held.bonds; b++)
      column[count++] = rank_column("needed", b, f->species, output->needed[s][b]);
  }
  return (Diagnostics){count, column};
}

Status output_open(const Settings *settings, const Folder *folder, Simulation *simulation, bool loaded,
                   Output *output) {
  SCRATCH_SCOPE;
  int64_t step = loaded ? simulation_progress(simulation).step : NO_STEP;
  *output = (Output){settings, folder, simulation, .checkpoint_step = step};
  for (int solution = 0; solution < simulation_solutions(simulation); solution++) {
    Diagnostics row;
    TRY(output_history_row(output, solution, 0, &row));
    TRY(table_open(folder, solution ? FULL_HISTORY_FILE : HISTORY_FILE, row, step,
                   &output->history[solution]));
  }
  return compares(output) ? table_open(folder, RANKS_FILE, ranks_row(output), step, &output->ranks)
                          : STATUS_OK;
}

void output_close(Output *output) {
  table_close(&output->history[0]);
  table_close(&output->history[1]);
  table_close(&output->ranks);
}

Status output_begin(Output *output) {
  if (output->checkpoint_step != NO_STEP && output->history[0].last_step == NO_STEP)
    status_warn(output->folder->team,
                "the checkpoint has no " HISTORY_FILE " beside it: the new one starts here");
  for (int solution = 0; solution < simulation_solutions(output->simulation); solution++)
    TRY(table_begin(&output->history[solution]));
  if (compares(output)) TRY(table_begin(&output->ranks));
  return summary_reserve(output->folder);
}

static Status write_history(Output *output, int solution, double wall_seconds) {
  SCRATCH_SCOPE;
  Diagnostics row;
  TRY(output_history_row(output, solution, wall_seconds, &row));
  event_begin(EVENT_HISTORY);
  Status status = table_append(&output->history[solution], row);
  event_end(EVENT_HISTORY);
  return status;
}

/* A TT-SVD that does not fit in memory costs the row, not the run. */
static Status write_ranks(Output *output) {
  SCRATCH_SCOPE;
  for (int s = 0; s < output->settings->problem.species_count; s++) {
    Status status = simulation_needed_ranks(output->simulation, s, output->needed[s]);
    if (status == STATUS_REFUSED) {
      status_warn(output->folder->team, RANKS_FILE " gets no rows: %s", status_message());
      output->ranks_refused = true;
      return STATUS_OK;
    }
    TRY(status);
  }
  output->has_needed = true;
  return table_append(&output->ranks, ranks_row(output));
}

static Status write_snapshot(const Output *output, int solution, SnapshotKind kind) {
  event_begin(EVENT_SNAPSHOT);
  Status status =
      snapshot_write(output->folder, &output->settings->problem, output->simulation, solution, kind);
  event_end(EVENT_SNAPSHOT);
  return status;
}

Status output_write(Output *output, double before, double wall_seconds) {
  const Settings *settings = output->settings;
  Progress now = simulation_progress(output->simulation);
  int solutions = simulation_solutions(output->simulation);
  if (now.step == 0 || is_due(now, before, settings->history_every))
    for (int solution = 0; solution < solutions; solution++)
      if (output->history[solution].last_step < now.step) TRY(write_history(output, solution, wall_seconds));
  if (compares(output) && is_due(now, before, settings->ranks_every))
    if (output->ranks.last_step < now.step && !output->ranks_refused) TRY(write_ranks(output));
  SnapshotKind kind = is_due(now, before, settings->distribution_every) ? WITH_DISTRIBUTIONS : MESHES_ALONE;
  if (kind == WITH_DISTRIBUTIONS || is_due(now, before, settings->snapshot_every))
    for (int solution = 0; solution < solutions; solution++) TRY(write_snapshot(output, solution, kind));
  return STATUS_OK;
}

bool output_checkpoint_due(const Output *output, double before) {
  return is_due(simulation_progress(output->simulation), before, output->settings->checkpoint_every);
}

/* The rows go to the disk first, so that a checkpoint is never ahead of them. */
static Status write_checkpoint(const Output *output, Seconds seconds) {
  for (int solution = 0; solution < simulation_solutions(output->simulation); solution++)
    TRY(table_sync(&output->history[solution]));
  if (compares(output)) TRY(table_sync(&output->ranks));
  return checkpoint_write(output->folder, &output->settings->problem, output->simulation, seconds);
}

Status output_checkpoint(Output *output, Seconds seconds) {
  int64_t step = simulation_progress(output->simulation).step;
  if (step == output->checkpoint_step) return STATUS_OK;
  double began = MPI_Wtime();
  event_begin(EVENT_CHECKPOINT);
  Status status = write_checkpoint(output, seconds);
  event_end(EVENT_CHECKPOINT);
  output->checkpoint_seconds = fmax(output->checkpoint_seconds, MPI_Wtime() - began);
  if (status == STATUS_OK) output->checkpoint_step = step;
  return status;
}
