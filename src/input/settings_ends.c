#include "input/settings_ends.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "input/settings_species.h"
#include "vlasov/outflow.h"

/* In the order of End, and of FieldEnd. */
static const char *const PARTICLE_ENDS = "periodic|absorb|reflect|reservoir";
static const char *const FIELD_ENDS = "periodic|conductor|mirror|open|reservoir";
/* A reservoir is an open end through which more comes in. */
enum { FIELD_RESERVOIR = FIELD_END_OPEN + 1 };

static const char *option_on(Input *input, const char *stem, int component) {
  return pool_print(&input->deck.pool, "%s_%c", stem, "xyz"[component]);
}

/* Where an axis along a component stands among some axes; -1 if it does not. */
static int find_axis(const Axis *axes, int count, int component) {
  for (int a = 0; a < count; a++)
    if (axis_component(&axes[a]) == component) return a;
  return -1;
}

/* The entries for the two ends, by Side. One entry serves both. */
static Status read_pair(Input *input, const char *name, const char *entry[2]) {
  int count = input_split(input, name, 2, entry);
  if (count == 1) entry[ABOVE] = entry[BELOW];
  const DeckEntry *given = input_entry(input, name);
  const bool lacks_comma = given->option->kind == KIND_WORDS
                               ? strpbrk(entry[BELOW], " ;") != NULL
                               : count == 1 && given->words > 1 && input_blank_before_sign(entry[BELOW]);
  if (count > 2 || !*entry[BELOW] || !*entry[ABOVE] || lacks_comma)
    return input_refuse(
        input, name, "give one entry for both ends, or the lower and the upper with a comma between them%s",
        lacks_comma && given->option->kind == KIND_FORMULA ? "; put one formula in quotes" : "");
  return STATUS_OK;
}

static Status read_words(Input *input, const char *name, const char *choices, int choice[2]) {
  const char *entry[2];
  TRY(read_pair(input, name, entry));
  for (Side side = BELOW; side <= ABOVE; side++)
    TRY(input_choice_in(input, name, entry[side], choices, &choice[side]));
  if ((choice[BELOW] == 0) != (choice[ABOVE] == 0))
    return input_refuse(input, name,
                        "one end cannot be periodic without the other: make both so, or neither");
  return STATUS_OK;
}

static void record(Input *input, const char *name) {
  input_record(input, name, input_entry(input, name)->value);
}

static Status refuse_absent_axis(Input *input, const char *name, int component) {
  return input_refuse(input, name, "there is no space axis %c: add it to -axes, or remove the option",
                      "xyz"[component]);
}

/* ---- The particles */

static Status check_particle_end(Input *input, const Problem *problem, const Species *species,
                                 const char *name, int component, End end) {
  const Axis *v = &species->velocity[find_axis(species->velocity, species->velocity_axes, component)];
  if (end == END_REFLECT && fabs(v->lower + v->upper) > 1e-15 * v->upper)
    return input_refuse(input, name,
                        "a reflecting end reverses v%c, but the velocity box is not symmetric: it runs from "
                        "%.15g to %.15g; make that entry of -%s the negative of -%s",
                        "xyz"[component], v -> lower, v -> upper,
                        settings_species_option(input, species, "lower"),
                        settings_species_option(input, species, "upper"));
  if (problem->reverse && (end == END_ABSORB || end == END_RESERVOIR))
    return input_refuse(input, "reverse",
                        "particles that have left through %s cannot be brought back: the test needs periodic "
                        "or reflecting ends",
                        input_describe(input, name));
  return STATUS_OK;
}

static Status read_particle_ends(Input *input, Problem *problem, int component) {
  const int a = find_axis(problem->space, problem->space_axes, component);
  const char *plain = option_on(input, "ends", component);
  for (Species *species = problem->species; species < problem->species + problem->species_count; species++) {
    const char *name = settings_species_option(input, species, plain);
    int end[2] = {0};
    TRY(read_words(input, name, PARTICLE_ENDS, end));
    if (a < 0 && end[BELOW] != END_PERIODIC) return refuse_absent_axis(input, name, component);
    if (a < 0) continue;
    record(input, name);
    if (species == problem->species && end[BELOW] != END_PERIODIC)
      problem->space[a].end[BELOW] = problem->space[a].end[ABOVE] = END_ABSORB;
    if (axis_is_periodic(&problem->space[a]) != (end[BELOW] == END_PERIODIC))
      return input_refuse(input, name,
                          "%c is periodic for all species or for none, and %s has these ends, but %s has %s",
                          "xyz"[component], species -> name, problem -> species[0].name,
                          input_describe(input, settings_species_option(input, problem->species, plain)));
    for (Side side = BELOW; side <= ABOVE; side++) {
      species->space_end[a][side] = (End)end[side];
      TRY(check_particle_end(input, problem, species, name, component, (End)end[side]));
    }
  }
  return STATUS_OK;
}

static Status read_supply(Input *input, const Problem *problem, const Species *species, const char *name,
                          Function *supply) {
  const Readable readable = settings_readable(input, problem, 1U << READ_OUTFLOW, species);
  TRY(input_reading_function(input, name, settings_all_coordinates(problem) | 1U << AT_TIME, readable,
                             supply));
  for (const Reading *reading = supply->reading; reading < supply->reading + supply->readings; reading++) {
    const Species *read = &problem->species[reading->species];
    bool leaves = false;
    for (int end = 0; end < 6; end++) leaves |= outflow_passes(read, end / 2, (Side)(end % 2));
    if (!leaves)
      return input_refuse(input, name,
                          "there is no outflow%s%s to read: make one of -ends_%c absorb or reservoir",
                          *read->name ? " of " : "", read->name, "xyz"[axis_component(problem->space)]);
  }
  return STATUS_OK;
}

/* Refuses one that holds only for species without a reservoir. */
static Status read_incoming(Input *input, const Problem *problem, Species *species) {
  const char *name = settings_species_option(input, species, "f_incoming");
  if (!input_given(input, name)) return STATUS_OK;
  if (species_has_reservoir(species)) return read_supply(input, problem, species, name, &species->incoming);
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
    if (species_has_reservoir(s) && !strcasecmp(settings_species_option(input, s, "f_incoming"), name))
      return STATUS_OK;
  return input_refuse(
      input, name, "only a reservoir supplies particles: make one of -%s reservoir, or remove this",
      settings_species_option(input, species, option_on(input, "ends", axis_component(problem->space))));
}

static Status read_source(Input *input, const Problem *problem, Species *species) {
  const char *name = settings_species_option(input, species, "source");
  TRY(read_supply(input, problem, species, name, &species->source));
  input_drop_if_zero(&species->source);
  if (problem->reverse && species->source.evaluate)
    return input_refuse(input, "reverse", "the test cannot take back what %s has added: remove one of them",
                        input_describe(input, name));
  return STATUS_OK;
}

/* ---- The fields */

static Status check_field_end(Input *input, const Problem *problem, const char *name, FieldEnd end) {
  if (end == FIELD_END_PERIODIC)
    return input_refuse(input, name,
                        "the particles' ends are not periodic, so neither are the fields': choose from "
                        "conductor, mirror, open and reservoir");
  if (end != FIELD_END_CONDUCTOR && problem->fields == FIELDS_NONE)
    return input_refuse(input, name, "with %s, there are no fields for it to act on: remove one of them",
                        input_describe(input, "fields"));
  if (end == FIELD_END_OPEN && problem->fields == FIELDS_POISSON)
    return input_refuse(
        input, name,
        "an open end or a reservoir lets light pass, and %s has none: choose conductor or mirror",
        input_describe(input, "fields"));
  if (end == FIELD_END_OPEN && problem->reverse)
    return input_refuse(input, "reverse",
                        "light that has left through %s cannot be brought back: remove one of them",
                        input_describe(input, name));
  return STATUS_OK;
}

static Status read_field_ends(Input *input, Problem *problem, int component) {
  const int a = find_axis(problem->space, problem->space_axes, component);
  const char *name = option_on(input, "field_ends", component);
  int end[2] = {0};
  TRY(read_words(input, name, FIELD_ENDS, end));
  if (a < 0 || axis_is_periodic(&problem->space[a])) {
    if (!input_given(input, name) || end[BELOW] == FIELD_END_PERIODIC) return STATUS_OK;
    if (a < 0) return refuse_absent_axis(input, name, component);
    return input_refuse(
        input, name,
        "the axis %c is periodic, so it has no ends: give the particles theirs with -ends_%c, "
        "or remove the option",
        "xyz"[component], "xyz"[component]);
  }
  if (input_given(input, name)) record(input, name);
  for (Side side = BELOW; side <= ABOVE; side++) {
    problem->field_reservoir[a][side] = end[side] == FIELD_RESERVOIR;
    problem->field_ends.at[a][side] = end[side] == FIELD_RESERVOIR ? FIELD_END_OPEN : (FieldEnd)end[side];
    TRY(check_field_end(input, problem, name, problem->field_ends.at[a][side]));
  }
  return STATUS_OK;
}

static Status read_potentials(Input *input, Problem *problem, int component) {
  const int a = find_axis(problem->space, problem->space_axes, component);
  const char *name = option_on(input, "potential", component), *entry[2];
  if (!input_given(input, name)) return STATUS_OK;
  TRY(read_pair(input, name, entry));
  record(input, name);
  for (Side side = BELOW; side <= ABOVE; side++) {
    Function potential = {0};
    TRY(input_function_in(input, name, entry[side], 1U << AT_TIME, &potential));
    input_drop_if_zero(&potential);
    if (!potential.evaluate) continue;
    if (a < 0) return refuse_absent_axis(input, name, component);
    if (problem->fields != FIELDS_POISSON)
      return input_refuse(input, name, "only Poisson's equation has a potential: give -fields poisson");
    if (axis_is_periodic(&problem->space[a]))
      return input_refuse(input, name, "the axis %c is periodic, so it has no conductors: give -ends_%c",
                          "xyz"[component], "xyz"[component]);
    if (problem->field_ends.at[a][side] != FIELD_END_CONDUCTOR)
      return input_refuse(input, name, "the %s end is a mirror, whose potential is free: give 0 for that end",
                          side == BELOW ? "lower" : "upper");
    problem->potential[a][side] = potential;
  }
  return STATUS_OK;
}

/* The light that enters along the axis `component`, with its E along `polarised`. */
static Status read_incoming_light(Input *input, Problem *problem, int component, int polarised) {
  const int a = find_axis(problem->space, problem->space_axes, component);
  const char *name = pool_print(&input->deck.pool, "E%c_incoming_%c", "xyz"[polarised], "xyz"[component]),
             *entry[2];
  if (!input_given(input, name)) return STATUS_OK;
  TRY(read_pair(input, name, entry));
  record(input, name);
  for (Side side = BELOW; side <= ABOVE; side++) {
    Function wave = {0};
    TRY(input_function_in(input, name, entry[side],
                          (settings_space_coordinates(problem) & ~(1U << component)) | 1U << AT_TIME, &wave));
    input_drop_if_zero(&wave);
    if (!wave.evaluate) continue;
    if (a < 0) return refuse_absent_axis(input, name, component);
    if (problem->fields != FIELDS_MAXWELL)
      return input_refuse(input, name, "with %s, there is no light: remove one of them",
                          input_describe(input, "fields"));
    if (!problem_has_e(problem, polarised))
      return input_refuse(input, name, "these axes cannot hold E%c: add v%c to -axes", "xyz"[polarised],
                          "xyz"[polarised]);
    if (problem->field_ends.at[a][side] != FIELD_END_OPEN)
      return input_refuse(input, name,
                          "light cannot enter through the %s end: make that one of -field_ends_%c open or "
                          "reservoir, or give it 0 here, as in LOWER,UPPER",
                          side == BELOW ? "lower" : "upper", "xyz"[component]);
    problem->e_incoming[a][side][polarised] = wave;
  }
  return STATUS_OK;
}

/* No E leaves a box that has mirrors and no other ends, so by Gauss's law the box must stay neutral. */
static Status check_mirrors_keep_charge(Input *input, const Problem *problem) {
  if (ends_fix_potential(&problem->field_ends)) return STATUS_OK;
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
    for (int a = 0; a < problem->space_axes && s->charge != 0; a++) {
      const int component = axis_component(&problem->space[a]);
      const End *end = s->space_end[a];
      if (end[BELOW] == END_PERIODIC || (end[BELOW] == END_REFLECT && end[ABOVE] == END_REFLECT)) continue;
      return input_refuse(
          input, option_on(input, "field_ends", component),
          "with mirrors all round, Gauss's law needs a neutral plasma, but it becomes charged "
          "as particles pass through %s: make one end a conductor, or reflect the particles",
          input_describe(input, settings_species_option(input, s, option_on(input, "ends", component))));
    }
  return STATUS_OK;
}

Status settings_read_ends(Input *input, Problem *problem) {
  for (Species *species = problem->species; species < problem->species + problem->species_count; species++) {
    for (int c = 0; c < 3; c++)
      if (!strcasecmp(species->name, "field") && input_given(input, option_on(input, "field_ends", c)))
        return input_refuse(input, option_on(input, "field_ends", c),
                            "this could also mean the ends of the species field: give that another name");
  }
  for (int c = 0; c < 3; c++) {
    TRY(read_particle_ends(input, problem, c));
    TRY(read_field_ends(input, problem, c));
    TRY(read_potentials(input, problem, c));
    for (int turn = 1; turn <= 2; turn++) TRY(read_incoming_light(input, problem, c, (c + turn) % 3));
  }
  for (Species *species = problem->species; species < problem->species + problem->species_count; species++) {
    TRY(read_source(input, problem, species));
    TRY(read_incoming(input, problem, species));
  }
  return check_mirrors_keep_charge(input, problem);
}
