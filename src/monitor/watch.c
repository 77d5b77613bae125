#include "monitor/watch.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/warning.h"

/* The least energy that a species' momentum P needs, where its mass is M: P^2 / 2M, or sqrt(M^2 c^4 + P^2
 * c^2) - M c^2. */
static double flow_energy(Distribution *f, double particles) {
  SCRATCH_SCOPE;
  const Species *species = f->species;
  Moments moments = {0};
  double **momentum = species->inverse_light_speed > 0 ? moments.momentum : moments.flow, square = 0;
  for (int a = 0; a < species->velocity_axes; a++)
    momentum[axis_component(&species->velocity[a])] = SCRATCH(double, f->space->points);
  f->methods->moments(f, &moments);
  for (int c = 0; c < 3; c++)
    if (momentum[c] && particles > 0) square += pow(scalar_integral(f->space, momentum[c]) / particles, 2);
  return species->mass * particles * square / (1 + sqrt(1 + square * pow(species->inverse_light_speed, 2)));
}

void watch_note_energy(Watch *watch, const Plasma *plasma) {
  watch->start_energy = watch->inner_energy = plasma_energy(plasma);
  for (int s = 0; s < plasma->problem->species_count; s++)
    watch->inner_energy -= flow_energy(plasma->f[s], plasma->ledger[s].start_particles);
}

void watch_note_peaks(Watch *watch, const Plasma *plasma, const double *charge) {
  watch->peak_charge = fmax(watch->peak_charge, scalar_norm(plasma->space, charge));
  watch->peak_field = fmax(watch->peak_field, sqrt(2 * field_energy(&plasma->field_model, plasma->fields)));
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

/* An older archive has no peaks to judge Gauss's law by, and no energy of the start. */
Status watch_transfer(Watch *watch, const Plasma *plasma, Archive *archive, Transfer direction) {
  ArchiveGroup group = archive_group(archive, direction, "review");
  Settled *settled = &watch->settled;
  if (group_holds(&group, "_energy"))
    TRY(GROUP_NUMBERS(&group, "_energy", &watch->start_energy, &watch->inner_energy, &settled->energy,
                      &settled->thinness));
  else
    watch_note_energy(watch, plasma);
  if (!group_holds(&group, "")) {
    settled->gauss = true;
    return STATUS_OK;
  }
  TRY(GROUP_NUMBERS(&group, "", &settled->loss, &settled->density, &settled->gauss,
                    &(double){0} /* no longer used */, &watch->peak_charge, &watch->peak_field,
                    &watch->start_gauss_error));
  return (direction == SAVING ? save_warnings : load_warnings)(plasma->space->team, archive);
}
