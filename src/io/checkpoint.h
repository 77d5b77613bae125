/* checkpoint.h5: all that a restart needs. Both functions are collective. */
#pragma once

#include "io/summary.h"
#include "simulation/simulation.h"

/* Replaces the last checkpoint in one move, and only by a whole one of a state that has not blown up. */
Status checkpoint_write(const Folder *folder, const Problem *problem, Simulation *simulation,
                        Seconds seconds);

/* Refuses a checkpoint that is damaged, of a newer format, or of another problem. */
Status checkpoint_read(const Folder *folder, const Problem *problem, Simulation *simulation,
                       Seconds *seconds);
