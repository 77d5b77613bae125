/* A plasma in an archive. docs/files.md gives the format. */
#include "plasma/background.h"
#include "plasma/field_sizes.h"

bool plasma_archive_has_full_grid(Archive *archive, const char *prefix, int species) {
  ArchiveGroup group = archive_group(archive, LOADING, "%sspecies%d/", prefix, species);
  return group.archive.has(&group.archive, "f");
}

/* An archive that does not tell ran with the alternating flux, which is the default. */
static Status transfer_field_flux(Plasma *plasma, ArchiveGroup *group) {
  double flux = plasma->field_model.flux;
  if (group_holds(group, "field_flux")) TRY(GROUP_NUMBERS(group, "field_flux", &flux));
  if (!plasma->problem->names_field_flux) plasma->field_model.flux = (FieldFlux)flux;
  return STATUS_OK;
}

static Status transfer_pace(Plasma *plasma, ArchiveGroup *group) {
  Pace *pace = &plasma->pace;
  double *peak = pace->field_peak;
  if (problem_is_paced(plasma->problem) && group_holds(group, "pace"))
    TRY(GROUP_NUMBERS(group, "pace", &pace->measured, &pace->measured_step, &pace->measured_time,
                      &pace->particle_frequency, &pace->light_frequency, &pace->light_amplitude, &pace->calm,
                      &pace->order, &pace->damped_energy, peak, peak + 1, peak + 2, peak + 3, peak + 4,
                      peak + 5));
  if (!problem_splits(plasma->problem)) pace->order = pace->measured = 0;
  if (problem_splits(plasma->problem) && group->direction == LOADING && pace->order == 0)
    plasma_begin_split(plasma);
  return STATUS_OK;
}

static Status transfer_electrons(const FieldModel *model, ArchiveGroup *group) {
  if (!model->electrons.potential) return STATUS_OK;
  double(*wall)[2] = model->electrons.walls->at;
  TRY(GROUP_NUMBERS(group, "wall_potentials", wall[0], wall[0] + 1, wall[1], wall[1] + 1, wall[2],
                    wall[2] + 1));
  return group_scalar(group, "potential", model->space, model->electrons.potential);
}

static Status transfer_fields(Plasma *plasma, ArchiveGroup *group) {
  const Mesh *space = plasma->space;
  TRY(GROUP_NUMBERS(group, "plasma", &plasma->background, &plasma->plasma_frequency));
  TRY(group_vector(group, 'E', space, plasma->fields.e));
  TRY(group_vector(group, 'B', space, plasma->fields.b));
  TRY(group_vector(group, 'J', space, plasma->current));
  TRY(transfer_electrons(&plasma->field_model, group));
  TRY(transfer_field_flux(plasma, group));
  TRY(field_sizes_transfer(&plasma->field_sizes, plasma->problem, group));
  if (!problem_has_field_reservoir(plasma->problem)) return STATUS_OK;
  double flux = plasma->field_model.flux;
  ArchiveGroup reservoirs = archive_group(&group->archive, group->direction, "reservoir_");
  TRY(GROUP_NUMBERS(&reservoirs, "flux", &flux));
  if ((flux == FIELD_FLUX_ALTERNATING) != (plasma->field_model.flux == FIELD_FLUX_ALTERNATING))
    return status_error(STATUS_REFUSED,
                        "a run whose fields have a reservoir cannot change its -field_flux to or from "
                        "alternating: keep it, or begin a new run with -start_from");
  TRY(group_vector(&reservoirs, 'E', space, plasma->from_reservoirs.e));
  return group_vector(&reservoirs, 'B', space, plasma->from_reservoirs.b);
}

static Status transfer_species(Plasma *plasma, int s, ArchiveGroup *group) {
  Ledger *ledger = &plasma->ledger[s];
  TRY(GROUP_NUMBERS(group, "ledger", &ledger->start_particles, &ledger->start_norm, &ledger->lost));
  if (group_holds(group, "supply"))
    TRY(GROUP_NUMBERS(group, "supply", &ledger->absorbed, &ledger->added, &ledger->most_gained));
  if (group_holds(group, "cost"))
    TRY(GROUP_NUMBERS(group, "cost", &plasma->cost[s].excess, &plasma->cost[s].full_grid_since));
  const bool saved_full = group->direction == LOADING && group_holds(group, "f");
  if (group->direction == LOADING && plasma_holds_train(plasma, s) == saved_full)
    plasma_renew_distribution(plasma, s, saved_full ? SOLVER_FULL : SOLVER_TRAIN);
  return group_distribution(group, plasma->f[s]);
}

/* What a start takes from the deck, a load takes again. */
static Status follow_deck(Plasma *plasma) {
  TRY(background_settle(plasma));
  plasma_tell_nominal_outflows(plasma);
  return collisions_begin(plasma->collisions, plasma->problem, plasma->f);
}

Status plasma_transfer(Plasma *plasma, Archive *archive, Transfer direction, const char *prefix) {
  const Problem *problem = plasma->problem;
  ArchiveGroup group = archive_group(archive, direction, "%s", prefix), species[MAX_SPECIES];
  TRY(transfer_fields(plasma, &group));
  for (int s = 0; s < problem->species_count; s++) {
    species[s] = archive_group(archive, direction, "%sspecies%d/", prefix, s);
    TRY(transfer_species(plasma, s, &species[s]));
  }
  if (direction == LOADING) TRY(follow_deck(plasma));
  for (int s = 0; s < problem->species_count; s++)
    TRY(collisions_transfer(&plasma->collisions[s], &problem->species[s], &species[s]));
  TRY(outflows_transfer(&plasma->outflows, problem, &group));
  return transfer_pace(plasma, &group);
}
