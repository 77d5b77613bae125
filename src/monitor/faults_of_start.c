#include "monitor/faults_of_start.h"

#include "base/memory.h"
#include "monitor/faults_of_ends.h"
#include "monitor/faults_of_fields.h"
#include "monitor/faults_of_formulas.h"

void faults_of_start(Watch *watch, const Plasma *plasma) {
  SCRATCH_SCOPE;
  FormulaSurvey surveys[MAX_SPECIES];
  FormulaFaults found = faults_of_formulas(plasma, surveys);
  /* The charge is then not the one for which E was written; and a rough start rings on the grid's scale. */
  bool wrong_density = found.empty || found.negative || found.unresolved || found.seam;
  const Problem *problem = plasma->problem;
  const bool maxwell =
      plasma->field_model.equations->has_light; /* no other model can break Gauss's law, or ring */
  const bool charged = faults_of_net_charge(plasma);
  bool breaks_gauss_law = charged || (maxwell && !found.empty && !problem->gauss_start &&
                                      faults_of_gauss_law(plasma, surveys, wrong_density));
  if (maxwell) breaks_gauss_law |= faults_of_source_charge(plasma);
  if (maxwell && !found.seam) breaks_gauss_law |= faults_of_field_ends(plasma);
  if (maxwell && !problem->start_from) faults_of_open_ends(plasma);
  faults_of_divergence_b(plasma, found.seam);
  if (maxwell && !problem->return_current && !found.empty) faults_of_net_current(plasma, surveys);

  watch->settled = (Settled){.loss = found.empty || found.cut,
                             .density = wrong_density,
                             .gauss = !maxwell || wrong_density || found.cut || breaks_gauss_law,
                             .energy = found.empty || found.cut || found.unresolved || found.negative};
  const double *charge = plasma_charge(plasma, STATE_NOW);
  watch->start_gauss_error = plasma_gauss_error(plasma, charge);
  watch_note_peaks(watch, plasma, charge);
  watch_note_energy(watch, plasma);
}
