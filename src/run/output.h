/* What a run writes into its folder, and when. Every function is collective. */
#pragma once

#include "output/summary.h"
#include "output/table.h"
#include "simulation/simulation.h"

typedef struct {
  const Settings *settings;
  const Folder *folder;
  Simulation *simulation;
  Table history[2], ranks;   /* a history for each solution */
  int64_t checkpoint_step;   /* of the checkpoint in the folder, or NO_STEP */
  double checkpoint_seconds; /* the longest that writing one has taken */
  bool has_needed, ranks_refused;
  int needed[MAX_SPECIES][MAX_BONDS]; /* the ranks in the last row of `ranks` */
} Output;

/* Checks that the simulation, as started or as loaded, can write into the folder. Writes nothing. Close the
 * output even after a failure. */
Status output_open(const Settings *settings, const Folder *folder, Simulation *simulation, bool loaded,
                   Output *output);
void output_close(Output *output);

/* Once the folder is claimed: makes the tables end at the present step. */
Status output_begin(Output *output);

/* Writes the rows and snapshots that are due, now that time has come from `before` to the present. */
Status output_write(Output *output, double before, double wall_seconds);

/* Whether -checkpoint_every, or the end, asks for a checkpoint likewise. */
bool output_checkpoint_due(const Output *output, double before);
Status output_checkpoint(Output *output, Seconds seconds);

/* The present row of a solution's history, in scratch. */
Status output_history_row(const Output *output, int solution, double wall_seconds, Diagnostics *row);
