/* The order of the checks, which faults explain which, and what a restart keeps. */
#include <string.h>

#include "base/memory.h"
#include "base/warning.h"
#include "monitor/faults.h"
#include "monitor/faults_private.h"

/* The midpoint rule amplifies undamped waves, and from degree 2 the upwind flux damps long ones too little.
 */
static void warn_of_integrator(FaultLog *faults, const Plasma *plasma) {
  const Problem *problem = plasma->problem;
  if (faults->integrator_explained || problem->degree < 2 || problem->integrator != INTEGRATOR_SCHEME1)
    return;
  faults->integrator_explained = true;
  status_warn(plasma->space->team,
              "Scheme-1 is weakly unstable from -degree 2 on: at the stable limit, errors can grow by 1e-4 a "
              "step; for a long run use -integrator rk3");
}

FaultLog faults_of_start(const Plasma *plasma) {
  SCRATCH_SCOPE;
  FormulaSurvey surveys[MAX_SPECIES];
  FormulaFaults found = faults_of_formulas(plasma, surveys);
  /* The charge is then not the one for which E was written; and a rough start rings on the grid's scale. */
  bool wrong_density = found.empty || found.negative || found.unresolved || found.seam;
  const Problem *problem = plasma->problem;
  const bool maxwell = problem->fields == FIELDS_MAXWELL; /* no other model can break Gauss's law, or ring */
  bool breaks_gauss_law =
      maxwell && !found.empty && !problem->gauss_start && faults_of_gauss_law(plasma, surveys, wrong_density);
  if (maxwell) breaks_gauss_law |= faults_of_source_charge(plasma);
  if (maxwell && !found.seam) breaks_gauss_law |= faults_of_field_ends(plasma);
  if (maxwell && !problem->start_from) faults_of_open_ends(plasma);
  faults_of_divergence_b(plasma, found.seam);
  if (maxwell && !problem->return_current && !found.empty) faults_of_net_current(plasma, surveys);

  FaultLog faults = {.loss_explained = found.empty || found.cut,
                     .density_explained = wrong_density,
                     .gauss_explained = !maxwell || wrong_density || found.cut || breaks_gauss_law};
  faults_note_energy(&faults, plasma);
  faults.energy_explained = found.empty || found.cut || found.unresolved || found.negative;
  warn_of_integrator(&faults, plasma);
  const double *charge = plasma_charge(plasma);
  faults.start_gauss_error = plasma_gauss_error(plasma, charge);
  faults_note_peaks(&faults, plasma, charge);
  return faults;
}

/* An archive holds numbers: here one for each byte of the first process's record, with its final zero. */
static Status save_warnings(const Team *team, Archive *archive) {
  SCRATCH_SCOPE;
  size_t bytes = strlen(status_warnings(team)) + 1;
  team_broadcast(team, 0, &bytes, sizeof bytes);
  double *codes = SCRATCH(double, bytes);
  const unsigned char *text = (const unsigned char *)status_warnings(team);
  for (size_t i = 0; i < bytes && team->rank == 0; i++) codes[i] = text[i];
  team_broadcast(team, 0, codes, bytes * sizeof *codes);
  Slab slab = slab_whole((int64_t)bytes);
  return archive->put(archive, "warnings", &slab, codes);
}

static Status load_warnings(const Team *team, Archive *archive) {
  SCRATCH_SCOPE;
  Slab slab = slab_whole(0);
  TRY(archive->measure(archive, "warnings", &slab));
  slab = slab_whole(slab.size[0] < WARNINGS_BYTES ? slab.size[0] : WARNINGS_BYTES); /* more is damage */
  double *codes = SCRATCH(double, slab.size[0]);
  TRY(archive->get(archive, "warnings", &slab, codes));
  char *text = SCRATCH(char, slab.size[0] + 1);
  for (int64_t i = 0; i < slab.size[0]; i++) text[i] = (char)(unsigned char)codes[i];
  text[slab.size[0]] = '\0';
  status_recall_warnings(team, text);
  return STATUS_OK;
}

static Status transfer(FaultLog *faults, const Team *team, Archive *archive, Transfer direction) {
  ArchiveGroup group = archive_group(archive, direction, "review");
  double loss = faults->loss_explained, density = faults->density_explained, gauss = faults->gauss_explained,
         integrator = faults->integrator_explained;
  TRY(GROUP_NUMBERS(&group, "", &loss, &density, &gauss, &integrator, &faults->peak_charge,
                    &faults->peak_field, &faults->start_gauss_error));
  faults->loss_explained = loss != 0;
  faults->density_explained = density != 0;
  faults->gauss_explained = gauss != 0;
  faults->integrator_explained = integrator != 0;
  return direction == SAVING ? save_warnings(team, archive) : load_warnings(team, archive);
}

Status faults_transfer(FaultLog *faults, const Plasma *plasma, Archive *archive, Transfer direction) {
  if (direction == SAVING || archive->has(archive, "review"))
    TRY(transfer(faults, plasma->space->team, archive, direction));
  else
    *faults = (FaultLog){.gauss_explained = true}; /* an older checkpoint has no peaks to judge by */
  ArchiveGroup group = archive_group(archive, direction, "review_energy");
  double energy = faults->energy_explained, thinness = faults->thinness_explained;
  if (group_holds(&group, ""))
    TRY(GROUP_NUMBERS(&group, "", &faults->start_energy, &faults->inner_energy, &energy, &thinness));
  else
    faults_note_energy(faults, plasma);
  faults->energy_explained = energy != 0;
  faults->thinness_explained = (unsigned)thinness;
  if (direction == LOADING) warn_of_integrator(faults, plasma); /* a restart may change the integrator */
  return STATUS_OK;
}
