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
