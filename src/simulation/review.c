/* The order of the reviews, which faults explain which, and what a restart keeps. */
#include <string.h>

#include "base/memory.h"
#include "simulation/review_private.h"

/* The midpoint rule amplifies undamped waves, and from degree 2 the upwind flux damps long ones too little.
 */
static void review_integrator(Review *review, const Plasma *plasma) {
  const Problem *problem = plasma->problem;
  if (review->integrator_explained || problem->degree < 2 || problem->integrator != INTEGRATOR_SCHEME1)
    return;
  review->integrator_explained = true;
  status_warn(plasma->space->team,
              "Scheme-1 is weakly unstable from -degree 2 on: at the stable limit, errors can grow by 1e-4 a "
              "step; for a long run use -integrator rk3");
}

Review review_start(const Plasma *plasma) {
  SCRATCH_SCOPE;
  FormulaSurvey surveys[MAX_SPECIES];
  FormulaFaults faults = review_formulas(plasma, surveys);
  /* The charge is then not the one for which E was written; and a rough start rings on the grid's scale. */
  bool wrong_density = faults.empty || faults.negative || faults.unresolved || faults.seam;
  bool breaks_gauss_law =
      !faults.empty && !plasma->problem->gauss_start && review_gauss_law(plasma, surveys, wrong_density);
  review_divergence_b(plasma, faults.seam);
  if (!faults.empty) review_net_current(plasma, surveys);

  Review review = {.loss_explained = faults.empty || faults.cut,
                   .density_explained = wrong_density,
                   .gauss_explained = wrong_density || faults.cut || breaks_gauss_law};
  review_integrator(&review, plasma);
  const double *charge = plasma_charge(plasma);
  review.start_gauss_error = maxwell_gauss_error(&plasma->maxwell, plasma->fields.e, charge);
  review_note_peaks(&review, plasma, charge);
  return review;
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

static Status transfer(Review *review, const Team *team, Archive *archive, Direction direction) {
  Section section = section_of(archive, direction, "review");
  double loss = review->loss_explained, density = review->density_explained, gauss = review->gauss_explained,
         integrator = review->integrator_explained;
  TRY(SECTION_NUMBERS(&section, "", &loss, &density, &gauss, &integrator, &review->peak_charge,
                      &review->peak_field, &review->start_gauss_error));
  review->loss_explained = loss != 0;
  review->density_explained = density != 0;
  review->gauss_explained = gauss != 0;
  review->integrator_explained = integrator != 0;
  return direction == SAVING ? save_warnings(team, archive) : load_warnings(team, archive);
}

Status review_transfer(Review *review, const Plasma *plasma, Archive *archive, Direction direction) {
  if (direction == SAVING || archive->has(archive, "review"))
    TRY(transfer(review, plasma->space->team, archive, direction));
  else
    *review = (Review){.gauss_explained = true}; /* an older checkpoint has no peaks to judge by */
  if (direction == LOADING) review_integrator(review, plasma); /* a restart may change the integrator */
  return STATUS_OK;
}
