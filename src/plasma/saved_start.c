#include "plasma/saved_start.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/warning.h"
#include "vlasov/full/from_saved.h"
#include "vlasov/full/full_distribution.h"
#include "vlasov/train/from_saved.h"
#include "vlasov/train/saved_cores.h"
#include "vlasov/train/train_distribution.h"

/* The shares of a species outside the new velocity box that get a warning, as for -f0, and a refusal. */
static const double NOTABLE_CUT = 1e-3, LARGEST_CUT = 0.5;

/* A train's TT-SVD works on about four copies of the full grid. */
static Status check_memory(const SavedStart *saved, const Plasma *plasma, int s, bool to_train) {
  const Problem *problem = plasma->problem;
  double one_copy =
      species_velocity_points(&problem->species[s], problem->degree) * plasma->space->points * sizeof(double);
  double bytes = plasma_distribution_bytes(problem, plasma->space, s, SOLVER_FULL) +
                 fmax(full_start_from_bytes(plasma->space, &problem->species[s], &saved->species[s]),
                      to_train ? 4 * one_copy : 0);
  team_max(plasma->space->team, &bytes, 1);
  if (bytes <= saved->memory) return STATUS_OK;
  return status_error(
      STATUS_REFUSED,
      "-start_from '%s' holds a full grid, and projecting it needs %.3g GB on a process, where "
      "only %.3g GB is free; use more nodes",
      saved->path, bytes / 1e9, saved->memory / 1e9);
}

static Status from_full_grid(const SavedStart *saved, Plasma *plasma, int s, bool to_train,
                             ParticleCounts *counts) {
  const SavedDistribution *old = &saved->species[s];
  TRY(check_memory(saved, plasma, s, to_train));
  if (plasma_holds_train(plasma, s)) plasma_move_to_full_grid(plasma, s, 0);
  double *values = NULL;
  Status status = old->form == SAVED_FULL_GRID ? full_read_saved(plasma->f[s], old, &values)
                                               : saved_cores_read_exact(plasma->f[s], old, &values);
  if (status == STATUS_OK) *counts = full_start_from_values(plasma->f[s], old, values);
  free(values);
  return status == STATUS_OK && to_train ? plasma_move_to_train(plasma, s) : status;
}

/* By way of a train that keeps the saved order, and loses nothing. */
static Status from_train_to_full_grid(const SavedDistribution *old, Distribution *full,
                                      ParticleCounts *counts) {
  Species species = *full->species;
  species.train = (TrainSettings){.moments = NO_MOMENTS, .layout = LAYOUT_FUSED};
  Coordinate *next = species.train.order;
  for (int place = 0; place <= species.velocity_axes; place++) {
    int dimensions = 0;
    const Axis *axes = saved_axes(full, old, old->sequence[place], &dimensions);
    for (int a = 0; a < dimensions; a++) *next++ = axes[a].coordinate;
  }
  Distribution *train = train_distribution_create(full->space, &species, full->flux);
  Status status = train_start_from_saved(train, old, counts);
  if (status == STATUS_OK) full_distribution_copy(full, train);
  train->methods->destroy(train);
  return status;
}

static Status from_train(const SavedDistribution *old, Plasma *plasma, int s, int most_rank,
                         ParticleCounts *counts) {
  if (most_rank == 0 && plasma_holds_train(plasma, s)) plasma_move_to_full_grid(plasma, s, 0);
  Distribution *f = plasma->f[s];
  if (!f->is_train) return from_train_to_full_grid(old, f, counts);
  TRY(train_start_from_saved(f, old, counts));
  const Storage storage = f->methods->storage(f);
  int rank = 0;
  for (int bond = 0; bond < storage.bonds; bond++) rank = max_int(rank, storage.rank[bond]);
  if (most_rank > 0 && rank > most_rank) plasma_move_to_full_grid(plasma, s, 0);
  return STATUS_OK;
}

static bool box_shrinks(const SavedDistribution *old, const Species *species) {
  for (int a = 0; a < species->velocity_axes; a++)
    if (species->velocity[a].lower > old->velocity[a].lower ||
        species->velocity[a].upper < old->velocity[a].upper)
      return true;
  return false;
}

static Status check_cut(const SavedStart *saved, const Plasma *plasma, int s, ParticleCounts counts) {
  const Species *species = &plasma->problem->species[s];
  const char *of = *species->name ? " of species " : "";
  const double cut = 1 - counts.projected / counts.saved;
  if (!box_shrinks(&saved->species[s], species) || !(cut > NOTABLE_CUT)) return STATUS_OK;
  if (cut > LARGEST_CUT)
    return status_error(
        STATUS_REFUSED,
        "-start_from '%s' has %.3g%% of the particles%s%s outside this run's velocity box; widen "
        "the box with -lower and -upper",
        saved->path, 100 * cut, of, species->name);
  status_warn_once(
      plasma->space->team,
      "the velocity box cuts off %.2g%% of the particles%s%s in -start_from '%s', and the rest is "
      "scaled up to their number; widen the box with -lower and -upper",
      100 * cut, of, species->name, saved->path);
  return STATUS_OK;
}

/* Under -solver auto, a full grid stays one if it fits: nothing tells which of its values are worth keeping.
 */
static Status set_species(StartSource *source, Plasma *plasma, int species, int most_rank) {
  SavedStart *saved = (SavedStart *)source;
  const SavedDistribution *old = &saved->species[species];
  ParticleCounts counts = {0};
  if (old->form == SAVED_TRAIN)
    TRY(from_train(old, plasma, species, most_rank, &counts));
  else
    TRY(from_full_grid(saved, plasma, species, plasma_holds_train(plasma, species) && most_rank < 0,
                       &counts));
  scratch_trim();
  return check_cut(saved, plasma, species, counts);
}

/* Only under Maxwell's equations are the fields a part of the state. */
static void set_fields(const StartSource *source, Plasma *plasma) {
  const SavedStart *saved = (const SavedStart *)source;
  if (!isnan(saved->background)) plasma->background = saved->background;
  for (int k = 0; k < FIELD_COMPONENTS; k++) plasma->field_sizes.seeded[k] = saved->seeded[k];
  if (!plasma->field_model.equations->has_light) return;
  for (int c = 0; c < 3; c++) {
    double *e = plasma->fields.e.component[c], *b = plasma->fields.b.component[c];
    if (e) mesh_project(saved->space, saved->degree, plasma->space, VALUES_PLAIN, 1, saved->e[c], e);
    if (b) mesh_project(saved->space, saved->degree, plasma->space, VALUES_PLAIN, 1, saved->b[c], b);
  }
}

StartSource *saved_start_source(SavedStart *saved, double memory) {
  saved->source = (StartSource){set_species, set_fields};
  saved->memory = memory;
  return &saved->source;
}
