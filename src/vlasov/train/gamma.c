#include "vlasov/train/gamma.h"

#include <math.h>

#include "tt/cross.h"

/* numerator / (gamma + shift) */
typedef struct {
  double inverse_light_speed, numerator, shift;
} GammaFunction;

static void evaluate(void *context, Matrix u, double *out) {
  const GammaFunction *function = context;
  for (int i = 0; i < u.rows; i++) {
    double square = 1;
    for (int a = 0; a < u.columns; a++) square += pow(*matrix_at(u, i, a) * function->inverse_light_speed, 2);
    out[i] = function->numerator / (sqrt(square) + function->shift);
  }
}

/* To an RMS error relative to the function's least value. */
static FunctionTable tabulate(const Layout *layout, const Species *species, GammaFunction function,
                              double error) {
  FunctionTable table = function_table_create(layout, SPACE);
  Sampler sampler = {.shape = &table.train, .evaluate = evaluate, .context = &function};
  double corner[3] = {0}, least = 0;
  for (int d = 1; d < layout->directions; d++) {
    function_table_add_argument(&table, d, layout->direction[d].mesh->position[0], &sampler);
    corner[d - 1] = fmax(fabs(species->velocity[d - 1].lower), fabs(species->velocity[d - 1].upper));
  }
  if (table.train.order == 1) {
    Core core = table.train.core[0];
    evaluate(&function, matrix_view((double *)sampler.values[0], core.count, 1), core.data);
    return table;
  }
  evaluate(&function, matrix_view(corner, 1, species->velocity_axes), &least);
  Pivots pivots = {0};
  tt_cross(&sampler, (CrossGoal){.relative_error = fmax(0.01 * error * least, 1e-14), .wide_probe = 1 << 16},
           &pivots, &table.train);
  pivots_destroy(&pivots);
  function_table_round(&table, fmax(error * least, 1e-14));
  return table;
}

/* An error in 1 / gamma is the same relative error in every speed, and so in every rate; and each of its
 * ranks is a term in every stage. The kinetic energy is only measured, and can afford all digits. */
GammaTables gamma_tables_create(const Layout *layout, const Species *species) {
  const TrainSettings *train = &species->train;
  double error = train->tolerance > 0 ? train->tolerance : train->accuracy / 100;
  return (GammaTables){tabulate(layout, species, (GammaFunction){species->inverse_light_speed, 1, 0}, error),
                       tabulate(layout, species, (GammaFunction){species->inverse_light_speed, 2, 1}, 1e-12)};
}

void gamma_tables_destroy(GammaTables *tables) {
  train_destroy(&tables->inverse.train);
  train_destroy(&tables->kinetic.train);
}
