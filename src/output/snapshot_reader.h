/* The snapshot of -start_from: opening it, and checking it against the problem. Both functions are
 * collective. */
#pragma once

#include "output/folder.h"
#include "simulation/simulation.h"

/* Starts the simulation from the problem's snapshot. Refuses one that is damaged, lacks f, or has other axes,
 * species or space. `memory` is that of a process, in bytes. */
Status snapshot_reader_start(const Problem *problem, Simulation *simulation, double memory);

/* Refuses a run that would remove the snapshot, as one of an old run in its own folder. */
Status snapshot_reader_check_folder(const Folder *output, const char *path);
