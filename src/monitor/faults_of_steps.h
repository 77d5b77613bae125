/* Warnings about how a run is advanced: its step, and its trains' truncation. They read nothing of f. */
#pragma once

#include "monitor/watch.h"

/* Of the integrator and the layout, after a start or a load. */
void faults_of_scheme(const Plasma *plasma);

/* Fails if the automatic step has shrunk so far that the run cannot end; warns if -dt is above the limit. */
Status faults_of_step(Watch *watch, const Team *team, double h, StableStep limit);
/* Warns if a fixed step is about to pass over a pulse. */
void faults_of_pulses(const Watch *watch, const AppliedFields *applied, double h);
/* Warns when -tt_max_rank binds, and at the end of the run gives its largest error. */
void faults_of_rank_cap(Watch *watch, const Plasma *plasma);
/* Warns when the varying part of f has been too faint for a train's tolerance for a while. */
void faults_of_faintness(Watch *watch, const Plasma *plasma);
