/* What the checks of a solution remember through a run: those for blow-ups (blow_up.h), and those that warn
 * (faults_of_*.h). All processes hold the same, and every function is collective. */
#pragma once

#include "plasma/stable_step.h"

/* The checks that need not be made again: each has warned, or would only repeat a fault that has had its
 * warning. They are doubles, as the archive holds them, and `thinness` has a bit for each species. */
typedef struct {
  double loss, density, gauss, energy, thinness;
} Settled;

typedef struct {
  const Clock *clock;
  Settled settled;

  double sound_norm[MAX_SPECIES]; /* the L2 norm of f from which growth is judged */
  double most_field_energy;
  double checked_peak; /* the largest peak field at which the solution was found sound */
  struct {
    double time, h;
    StableStep limit;
  } excess; /* the first step above the stable limit; h is 0 until then */

  double start_energy, inner_energy; /* in all; and less that of the species' mean flows */
  double peak_charge, peak_field;    /* the largest L2 norms so far */
  double start_gauss_error;          /* which a coarse grid gives even a correct E, and which is no drift */
  double reported_cap;               /* the error of -tt_max_rank that was last reported */
  double faint_since;                /* from when some train has been too coarse for the varying part of f */
} Watch;

/* Takes the present energy as that of the start. */
void watch_note_energy(Watch *watch, const Plasma *plasma);
/* Raises the peaks to those of the present state. */
void watch_note_peaks(Watch *watch, const Plasma *plasma, const double *charge);

/* Saves or loads what a restart cannot measure anew, and the record of all the run's warnings. */
Status watch_transfer(Watch *watch, const Plasma *plasma, Archive *archive, Transfer direction);
