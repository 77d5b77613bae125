#include "input/settings_relativity.h"

#include <math.h>

#include "input/settings_species.h"

/* gamma is computed from (u / c)^2, which must not overflow. */
static const double MOST_GAMMA = 1e50;

Status settings_read_relativity(Input *input, Problem *problem) {
  for (Species *species = problem->species; species < problem->species + problem->species_count; species++) {
    const char *name = settings_species_option(input, species, "relativistic");
    bool relativistic = false;
    TRY(input_flag(input, name, &relativistic));
    input_record(input, name, relativistic ? "true" : "false");
    if (!relativistic) continue;
    double light_speed = 0;
    TRY(input_positive(input, "light_speed", &light_speed));
    species->inverse_light_speed = 1 / light_speed;
    for (const Axis *axis = species->velocity; axis < species->velocity + species->velocity_axes; axis++) {
      const double reach = fmax(fabs(axis->lower), fabs(axis->upper)) / light_speed;
      if (reach > MOST_GAMMA || light_speed > MOST_GAMMA)
        return input_refuse(
            input, name,
            "with -light_speed %g, double precision cannot hold this box's gamma: rescale the units",
            light_speed);
    }
  }
  return STATUS_OK;
}

/* The upwind flux takes the sign of the whole force, and E + u x B / gamma is no sum of products for the
 * solvers to work on. With one velocity axis there is no B, and `upwind` is `split`. */
Status settings_read_flux(Input *input, Problem *problem) {
  bool lacks_upwind = false;
  for (int s = 0; s < problem->species_count; s++)
    lacks_upwind |= problem->species[s].inverse_light_speed > 0 && problem->species[s].velocity_axes > 1;
  int flux = FLUX_SPLIT;
  if (lacks_upwind && !input_given(input, "flux"))
    input_record(input, "flux", "split");
  else
    TRY(input_choice(input, "flux", &flux));
  problem->flux = (Flux)flux;
  if (lacks_upwind && flux == FLUX_UPWIND)
    return input_refuse(input, "flux",
                        "with -relativistic and several velocity axes there is no upwind flux: give -flux "
                        "split or -flux lax");
  return STATUS_OK;
}
