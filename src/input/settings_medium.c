#include "input/settings_medium.h"

#include <math.h>
#include <string.h>

#include "base/warning.h"
#include "input/settings_species.h"

static Status read_permittivity(Input *input, Problem *problem) {
  TRY(input_positive(input, "permittivity", &problem->permittivity));
  if (problem->permittivity < 1e-50 || problem->permittivity > 1e50)
    return input_refuse(input, "permittivity", "give a number from 1e-50 to 1e50, such as 8.854e-12");
  for (Species *species = problem->species; species < problem->species + problem->species_count; species++) {
    species->charge /= problem->permittivity;
    species->mass /= problem->permittivity;
  }
  return STATUS_OK;
}

static Status read_background(Input *input, Problem *problem) {
  problem->background = input_is(input, "background", "uniform") ? BACKGROUND_UNIFORM
                        : input_is(input, "background", "none")  ? BACKGROUND_NONE
                                                                 : BACKGROUND_FORMULA;
  if (problem->background != BACKGROUND_UNIFORM && problem->fields == FIELDS_NONE)
    return input_refuse(input, "background", "with %s, no charge has a field: remove one of them",
                        input_describe(input, "fields"));
  const char *given = input_entry(input, "background")->value;
  input_record(input, "background", given);
  if (problem->background != BACKGROUND_FORMULA) return STATUS_OK;
  const Status status =
      input_function(input, "background", settings_space_coordinates(problem), &problem->background_charge);
  if (status == STATUS_OK || spelling_name_length(given) != strlen(given) ||
      strstr(status_message(), "in -let_"))
    return status;
  return input_refuse(input, "background", "give uniform, none, or a formula in the space axes");
}

static Status read_boltzmann(Input *input, Problem *problem) {
  const char *name = "boltzmann_temperature";
  if (input_is(input, name, "none")) return STATUS_OK;
  TRY(input_positive(input, name, &problem->boltzmann_temperature));
  if (problem->fields != FIELDS_POISSON)
    return input_refuse(input, name, "Boltzmann electrons follow a potential: give -fields poisson");
  if (problem->background != BACKGROUND_UNIFORM)
    return input_refuse(input, name, "these electrons are the background, and so is %s: remove one of them",
                        input_describe(input, "background"));
  return STATUS_OK;
}

static Status read_acceleration(Input *input, const Problem *problem, Species *species, int component) {
  const char *name = settings_species_option(
      input, species, pool_print(&input->deck.pool, "acceleration_%c", "xyz"[component]));
  if (!input_given(input, name)) return STATUS_OK;
  Function *acceleration = &species->acceleration[component];
  TRY(input_function(input, name, settings_space_coordinates(problem) | 1U << AT_TIME, acceleration));
  input_drop_if_zero(acceleration);
  if (!acceleration->evaluate || problem_has_e(problem, component)) return STATUS_OK;
  return input_refuse(input, name, "there is no velocity for it to change: add v%c to -axes, or remove it",
                      "xyz"[component]);
}

Status settings_read_medium(Input *input, Problem *problem) {
  TRY(read_permittivity(input, problem));
  TRY(read_background(input, problem));
  TRY(read_boltzmann(input, problem));
  for (int s = 0; s < problem->species_count; s++)
    for (int c = 0; c < 3; c++) TRY(read_acceleration(input, problem, &problem->species[s], c));
  return STATUS_OK;
}

/* One to a hundred elementary charges, in coulombs. */
static bool looks_like_si(const Species *species) {
  return fabs(species->charge) > 1.5e-19 && fabs(species->charge) < 1.7e-17;
}

void settings_warn_of_units(const Team *team, Input *input, const Problem *problem) {
  bool has_light = problem->fields == FIELDS_MAXWELL && problem->species[0].velocity_axes > 1, warned = false;
  for (const Species *species = problem->species; species < problem->species + problem->species_count;
       species++) {
    has_light |= species->inverse_light_speed > 0;
    if (warned || input_given(input, "permittivity") || problem->fields == FIELDS_NONE ||
        !looks_like_si(species))
      continue;
    warned = true;
    status_warn(team,
                "%s looks like SI, but the permittivity is 1, which makes the plasma frequency 336,000 times "
                "too low: add -permittivity 8.854e-12",
                input_describe(input, settings_species_option(input, species, "charge")));
  }
  if (has_light && problem_is_in_si(problem) && !input_given(input, "light_speed"))
    status_warn(team, "%s is that of SI, but the speed of light is 1: add -light_speed 299792458",
                input_describe(input, "permittivity"));
}
