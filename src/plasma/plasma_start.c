/* A plasma's first state, from formulas or from a snapshot. */
#include <math.h>

#include "base/memory.h"
#include "plasma/background.h"
#include "plasma/field_sizes.h"
#include "plasma/flux_choice.h"
#include "plasma/start_shape.h"
#include "vlasov/train/train_distribution.h"

static Status sample_start(Distribution *f) {
  TRY(f->methods->start(f));
  return start_shape_fit_density(f);
}

/* A formula that the train refuses for another reason than its rank, the full grid refuses too. */
static Status start_distribution(Plasma *plasma, StartSource *source, int s, int most_rank) {
  if (source) return source->set_species(source, plasma, s, most_rank);
  if (most_rank > 0) train_distribution_limit_start(plasma->f[s], most_rank);
  if (most_rank != 0) {
    Status status = sample_start(plasma->f[s]);
    if (status != STATUS_REFUSED || most_rank < 0) return status;
  }
  plasma_renew_distribution(plasma, s, SOLVER_FULL);
  return sample_start(plasma->f[s]);
}

static Status start_species(Plasma *plasma, StartSource *source, int s, int most_rank) {
  TRY(start_distribution(plasma, source, s, most_rank));
  SCRATCH_SCOPE;
  const Mesh *space = plasma->space;
  Distribution *f = plasma->f[s];
  Vector flow = vector_scratch_copy(plasma->current);
  Moments moments = {.density = SCRATCH(double, space->points)};
  for (int c = 0; c < 3; c++) moments.flow[c] = flow.component[c];
  f->methods->moments(f, &moments);
  double particles = scalar_integral(space, moments.density);
  plasma->ledger[s] = (Ledger){.start_particles = particles, .start_norm = f->methods->norm(f)};
  plasma->background -= f->species->charge * particles / mesh_volume(space);
  vector_add(plasma->current, f->species->charge, flow);
  return STATUS_OK;
}

static Status start_vector(const Mesh *space, const Function functions[3], Vector vector) {
  for (int c = 0; c < 3; c++)
    if (vector.component[c]) TRY(mesh_sample(space, &functions[c], 0, vector.component[c]));
  return STATUS_OK;
}

/* What the first fields have travelling inwards at a reservoir keeps coming. */
static void fill_field_reservoirs(Plasma *plasma) {
  SCRATCH_SCOPE;
  for (int a = 0; a < plasma->space->dimensions; a++)
    for (Side side = BELOW; side <= ABOVE; side++)
      for (int c = 0; c < 3 && plasma->problem->field_reservoir[a][side]; c++) {
        if (!plasma->fields.e.component[c] || c == axis_component(&plasma->space->axis[a])) continue;
        const Entrance entrance = {a, side, c};
        incoming_add(&plasma->field_model, entrance,
                     incoming_wave(&plasma->field_model, entrance, plasma->fields), plasma->from_reservoirs);
      }
}

/* A wave may be seeded by its current alone. Its rate of change then tells the amplitude that it is about to
 * have. A snapshot has told which components are seeded, since its others hold the errors of the run before.
 */
static void measure_seeds(Plasma *plasma, const StartSource *source) {
  SCRATCH_SCOPE;
  FieldSizes *sizes = &plasma->field_sizes;
  field_sizes_raise(sizes, plasma->space, plasma->fields, 1);
  const Fields rate = field_rate(&plasma->field_model, plasma->fields, plasma->current);
  fields_add(rate, 1, plasma->from_reservoirs);
  if (plasma->plasma_frequency > 0)
    field_sizes_raise(sizes, plasma->space, rate, 1 / plasma->plasma_frequency);
  if (!source) field_sizes_find_seeds(sizes, &plasma->field_model, plasma_round_off_energy(plasma));
}

Status plasma_start(Plasma *plasma, StartSource *source, const int most_rank[]) {
  SCRATCH_SCOPE;
  const Problem *problem = plasma->problem;
  TRY(start_vector(plasma->space, problem->e_start, plasma->fields.e));
  TRY(start_vector(plasma->space, problem->b_start, plasma->fields.b));
  for (int s = 0; s < problem->species_count; s++)
    TRY(start_species(plasma, source, s, most_rank ? most_rank[s] : -1));
  if (source) source->set_fields(source, plasma);
  TRY(background_settle(plasma));
  TRY(collisions_begin(plasma->collisions, problem, plasma->f));
  plasma_tell_nominal_outflows(plasma);
  if ((problem->integrator_origin == CHOSEN || problem_splits(problem)) && !problem->names_field_flux &&
      problem->fields == FIELDS_MAXWELL)
    plasma->field_model.flux = flux_choice_for(problem, plasma->f, plasma->current);
  field_fit_ends(&plasma->field_model, plasma->fields);
  if (problem->gauss_start)
    gauss_law_satisfy(&plasma->field_model, plasma->fields.e, plasma_charge(plasma, STATE_NOW));
  fill_field_reservoirs(plasma);
  TRY(plasma_follow_charge(plasma, STATE_NOW, 0));
  plasma_measure_frequency(plasma);
  measure_seeds(plasma, source);
  return STATUS_OK;
}
