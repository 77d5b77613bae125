/* Small runs, and checks on whole output folders. */
#pragma once

#include "program.h"

/* A problem without symmetry whose step takes well under a millisecond. It writes HDF5 only at the end. */
#define SMALL_RUN                                                                                            \
  "-options_file tests/reference/skew_p1.opts -cells 4,6,5 -snapshot_every 0 -checkpoint_every 0 "
/* The same with automatic steps and a row after each, until it is stopped. */
#define ENDLESS_RUN SMALL_RUN "-dt auto -cfl 0.2 -t_end 1e9 -history_every 1e-6 "

/* A temporary_path that all processes of a unit test share. Collective. */
const char *shared_path(const Team *team);

/* Waits until the child's history has this many rows. */
void wait_for_rows(Child child, int rows);
/* The whole rows in the folder's history, which may be missing. */
int count_rows(const char *folder);

/* The rows that both files have are the same to the last digit, wall time aside. Returns their number. */
int expect_same_rows(const char *path, const char *other);
/* Both folders have the same tables, wall time aside. */
void expect_same_tables(const char *folder, const char *other);

/* Names and checksums of all the files in a folder. */
const char *fingerprint(const char *folder);
/* The steps of the folder's snapshots, such as "0 50 100 ". */
const char *snapshot_steps(const char *folder);

/* Kills ENDLESS_RUN this many times, at random moments, restarting it each time, and compares its history
 * with that of an unbroken run. */
void expect_survives_kills(int kills, int processes, const char *solver);
