/* What the checks for faults share. */
#pragma once

#include "monitor/fault_log.h"
#include "monitor/formula_survey.h"
#include "monitor/wording.h"
#include "plasma/plasma.h"

/* What was wrong with the formulas of the start. */
typedef struct {
  bool empty, cut, negative, unresolved, seam;
} FormulaFaults;

/* Warns of them, and fills in a survey of each species' f0. */
FormulaFaults faults_of_formulas(const Plasma *plasma, FormulaSurvey surveys[MAX_SPECIES]);

/* Returns whether it warned. `wrong_density` tells that a fault in the formulas has had its warning. */
bool faults_of_gauss_law(const Plasma *plasma, const FormulaSurvey surveys[MAX_SPECIES], bool wrong_density);
/* `seam` tells that a jump at a seam has had its warning. */
void faults_of_divergence_b(const Plasma *plasma, bool seam);
void faults_of_net_current(const Plasma *plasma, const FormulaSurvey surveys[MAX_SPECIES]);

/* For Maxwell's equations. The last two return whether they warned. */
void faults_of_open_ends(const Plasma *plasma);
bool faults_of_field_ends(const Plasma *plasma);
bool faults_of_source_charge(const Plasma *plasma);

/* Takes the present energy as that of the start. */
void faults_note_energy(FaultLog *faults, const Plasma *plasma);
/* Raises the peaks to those of the present state. */
void faults_note_peaks(FaultLog *faults, const Plasma *plasma, const double *charge);

/* The relative error that holding a species as a train may add to its moments; round-off for a full grid. */
static inline double storage_error(const Distribution *f) {
  Storage storage = f->methods->storage(f);
  return 1e-12 + (f->is_train ? 10 * (f->species->train.tolerance + storage.capped_error) : 0);
}
