#include "input/settings_collisions.h"

#include <strings.h>

#include "input/settings_species.h"

static Status read_one(Input *input, const Problem *problem, Species *species) {
  const char *name = settings_species_option(input, species, "collisions");
  const char *rate = settings_species_option(input, species, "collision_rate");
  int kind = COLLISIONS_NONE;
  TRY(input_choice(input, name, &kind));
  species->collisions = (CollisionKind)kind;
  if (kind == COLLISIONS_NONE) return STATUS_OK;
  if (species->inverse_light_speed > 0)
    return input_refuse(input, name, "these collisions are not relativistic: remove them, or -relativistic");
  if (!input_given(input, rate))
    return input_refuse(input, name, "the rate is missing: add -%s FORMULA", rate);

  unsigned space = 0;
  for (int a = 0; a < problem->space_axes; a++) space |= 1U << problem->space[a].coordinate;
  TRY(input_function(input, rate, space, &species->collision_rate));
  if (species->collision_rate.arguments) return STATUS_OK; /* the start looks at every point */
  double value = 0;
  TRY(function_sample(&species->collision_rate, (double[COORDINATE_COUNT]){0}, &value));
  return value < 0 ? input_refuse(input, rate, "a rate of collisions cannot be negative") : STATUS_OK;
}

/* Refuses a rate that holds only for species without an operator. */
static Status check_rate_is_used(Input *input, const Problem *problem, const Species *species) {
  const char *rate = settings_species_option(input, species, "collision_rate");
  if (!input_given(input, rate)) return STATUS_OK;
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
    if (s->collisions != COLLISIONS_NONE &&
        !strcasecmp(settings_species_option(input, s, "collision_rate"), rate))
      return STATUS_OK;
  const char *name = strcasecmp(rate, "collision_rate") == 0
                         ? settings_species_option(input, species, "collisions")
                         : pool_print(&input->deck.pool, "%s_collisions", species->name);
  return input_refuse(
      input, rate,
      "a rate needs an operator: give -%s dougherty or -%s bgk, or remove the rate. The rate 0 "
      "turns an operator off",
      name, name);
}

Status settings_read_collisions(Input *input, Problem *problem) {
  for (int s = 0; s < problem->species_count; s++) TRY(read_one(input, problem, &problem->species[s]));
  for (int s = 0; s < problem->species_count; s++)
    TRY(check_rate_is_used(input, problem, &problem->species[s]));
  return STATUS_OK;
}
