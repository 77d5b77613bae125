/* Warnings about a start, or a state, that will probably not give what its author meant. A fault gets one
 * warning, and what only follows from it gets none. Every function is collective. */
#pragma once

#include "monitor/fault_log.h"
#include "monitor/watch.h"

/* Checks the formulas against the box and the grid, then the fields against the plasma. */
FaultLog faults_of_start(const Plasma *plasma);

/* Warns if a density has turned clearly negative, or Gauss's law has drifted far. It reads all of f. */
void faults_of_state(FaultLog *faults, const Plasma *plasma, const Watch *watch);

/* Warns if much of the box is too thin for the moments of a train. */
void faults_of_thinness(FaultLog *faults, const Plasma *plasma, const Clock *clock);

/* Saves or loads the log, and the record of all the run's warnings. */
Status faults_transfer(FaultLog *faults, const Plasma *plasma, Archive *archive, Transfer direction);
