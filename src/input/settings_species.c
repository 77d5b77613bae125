#include "input/settings_species.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { MAX_MOMENTS = 12, MAX_SPECIES_NAME = 32 };

/* What -axes says: the space axes, then the velocity axes. */
typedef struct {
  int count, space;
  Coordinate coordinate[MAX_AXES];
} Axes;

static unsigned set_of(const Coordinate *coordinates, int count) {
  unsigned set = 0;
  for (int a = 0; a < count; a++) set |= 1U << coordinates[a];
  return set;
}

static const char *print_coordinates(Input *input, const Coordinate *coordinates, int count) {
  const char *text = "";
  for (int a = 0; a < count; a++)
    text = pool_print(&input->deck.pool, "%s%s%s", text, a ? "," : "", coordinate_name(coordinates[a]));
  return text;
}

static Status read_coordinates(Input *input, const char *name, Coordinate *coordinates, int *count) {
  const char *names[MAX_AXES];
  TRY(input_names(input, name, MAX_AXES, names, count));
  for (int a = 0; a < *count; a++) {
    int c = AT_X;
    while (c < AT_TIME && strcasecmp(names[a], coordinate_name((Coordinate)c)) != 0) c++;
    if (c == AT_TIME)
      return input_refuse(input, name, "%s is not an axis: choose from x, y, z, vx, vy, vz", names[a]);
    coordinates[a] = (Coordinate)c;
  }
  input_record(input, name, print_coordinates(input, coordinates, *count));
  return STATUS_OK;
}

static Status read_axes(Input *input, Axes *axes) {
  TRY(read_coordinates(input, "axes", axes->coordinate, &axes->count));
  unsigned set = set_of(axes->coordinate, axes->count);
  for (int a = 0; a < axes->count; a++) {
    if (axes->coordinate[a] >= AT_VX) continue;
    const char *name = coordinate_name(axes->coordinate[a]);
    if (a != axes->space++)
      return input_refuse(input, "axes", "%s follows a velocity axis: put the space axes first", name);
    if (!(set & 1U << (axes->coordinate[a] + AT_VX)))
      return input_refuse(input, "axes", "the space axis %s needs its velocity axis: add v%s", name, name);
  }
  if (axes->space == 0) return input_refuse(input, "axes", "there is no space axis: start with x, y or z");
  return STATUS_OK;
}

const char *settings_species_option(Input *input, const Species *species, const char *name) {
  const char *own = pool_print(&input->deck.pool, "%s_%s", species->name, name);
  return *species->name && input_given(input, own) ? own : name;
}

unsigned settings_space_coordinates(const Problem *problem) {
  unsigned coordinates = 0;
  for (int a = 0; a < problem->space_axes; a++) coordinates |= 1U << problem->space[a].coordinate;
  return coordinates;
}

unsigned settings_all_coordinates(const Problem *problem) {
  unsigned coordinates = settings_space_coordinates(problem);
  for (int a = 0; a < problem->species[0].velocity_axes; a++)
    coordinates |= 1U << problem->species[0].velocity[a].coordinate;
  return coordinates;
}

Readable settings_readable(Input *input, const Problem *problem, unsigned kinds, const Species *own) {
  const char **names = pool_new(&input->deck.pool, problem->species_count * sizeof *names);
  for (int s = 0; s < problem->species_count; s++) names[s] = problem->species[s].name;
  return (Readable){kinds, own ? (int)(own - problem->species) : -1, problem->species_count, names};
}

static const char *describe(Input *input, const Species *species, const char *name) {
  return deck_describe(&input->deck, input_entry(input, settings_species_option(input, species, name)));
}

static Status read_names(Input *input, Problem *problem) {
  const char *names[MAX_SPECIES] = {""}, *all = "";
  problem->species_count = 1;
  if (input_given(input, "species"))
    TRY(input_names(input, "species", MAX_SPECIES, names, &problem->species_count));
  for (int s = 0; s < problem->species_count; s++) {
    if (strlen(names[s]) > MAX_SPECIES_NAME)
      return input_refuse(input, "species", "a name has over %d characters: shorten it", MAX_SPECIES_NAME);
    if (option_constant(pool_print(&input->deck.pool, "%s_", names[s])))
      return input_refuse(input, "species", "options that start with -%s_ are constants: choose another name",
                          names[s]);
    problem->species[s].name = names[s];
    all = pool_print(&input->deck.pool, "%s%s%s", all, s ? "," : "", names[s]);
  }
  if (*all) input_record(input, "species", all);
  return STATUS_OK;
}

/* Refuses -NAME_mass and its like if no species has that name. */
static Status check_prefix(Input *input, const Problem *problem, const DeckEntry *entry) {
  int length = (int)strlen(entry->name) - (int)strlen(entry->option->name) - 1;
  if (!entry->option->by_species || length < 0) return STATUS_OK;
  Nearest nearest = nearest_to(pool_print(&input->deck.pool, "%.*s", length, entry->name));
  for (int s = 0; s < problem->species_count; s++) nearest_offer(&nearest, problem->species[s].name);
  if (nearest.distance == 0) return STATUS_OK;
  return deck_refuse(&input->deck, entry,
                     "unknown option, as no species is named %s: did you mean -%s%s%s? Or add %s to -species",
                     nearest.typed, nearest.name, *nearest.name ? "_" : "", entry->option->name,
                     nearest.typed);
}

/* Points are counted in ints: those of all space, and those of each velocity axis. */
static Status check_size(Input *input, const char *name, const Axis *grid, int count, int degree) {
  double space_points = 1;
  for (const Axis *axis = grid; axis < grid + count; axis++) {
    double points = axis->cells * (degree + 1.0);
    if (!axis_is_velocity(axis)) points = space_points *= points;
    if (points > INT_MAX)
      return input_refuse(input, name, "%s would have %.3g points, above the limit of %d: use fewer cells",
                          axis_is_velocity(axis) ? coordinate_name(axis->coordinate) : "space", points,
                          INT_MAX);
  }
  return STATUS_OK;
}

static Status read_grid(Input *input, const Axes *axes, int degree, const Species *species, Axis *grid) {
  const char *cells_name = settings_species_option(input, species, "cells");
  const char *lower_name = settings_species_option(input, species, "lower");
  double cells[MAX_AXES], lower[MAX_AXES], upper[MAX_AXES];
  TRY(input_numbers(input, cells_name, axes->count, cells));
  TRY(input_numbers(input, lower_name, axes->count, lower));
  TRY(input_numbers(input, settings_species_option(input, species, "upper"), axes->count, upper));
  for (int a = 0; a < axes->count; a++) {
    const char *name = coordinate_name(axes->coordinate[a]);
    grid[a] = axis_of(axes->coordinate[a], 0, lower[a], upper[a]);
    TRY(input_whole(input, cells_name, cells[a], 1, INT_MAX, &grid[a].cells));
    if (lower[a] >= upper[a])
      return input_refuse(
          input, lower_name,
          "on %s the lower end %.15g is not below the upper end %.15g of %s: swap or correct them", name,
          lower[a], upper[a], describe(input, species, "upper"));
    double width = axis_width(&grid[a]), reach = fmax(fabs(lower[a]), fabs(upper[a]));
    if (reach > 1e50 || width < 1e-50 || width < 1e-13 * reach)
      return input_refuse(
          input, lower_name,
          "with %s, double precision cannot hold cells %.3g wide at %s = %.3g: shift or rescale the axis",
          describe(input, species, "upper"), width, name, reach);
  }
  return check_size(input, cells_name, grid, axes->count, degree);
}

/* The first species sets the space grid. Ends may differ by round-off, as 2*pi does from its digits. */
static Status check_same_space(Input *input, const Problem *problem, const Species *species,
                               const Axis *grid) {
  for (int a = 0; a < problem->space_axes; a++) {
    const Axis *first = &problem->space[a];
    double slack = 1e-14 * fmax(fabs(first->lower), fabs(first->upper));
    const char *differs = NULL;
    if (fabs(grid[a].upper - first->upper) > slack) differs = "upper";
    if (fabs(grid[a].lower - first->lower) > slack) differs = "lower";
    if (grid[a].cells != first->cells) differs = "cells";
    if (differs)
      return input_refuse(input, settings_species_option(input, species, differs),
                          "the space grid of species %s differs on %s from that of %s, in %s: species share "
                          "one space grid, so give both the same space entries",
                          species->name, coordinate_name(first->coordinate), problem->species[0].name,
                          describe(input, &problem->species[0], differs));
  }
  return STATUS_OK;
}

/* One space axis stands between its own velocity and the others, as in vx,y,vy; several come first. */
static void default_order(const Axes *axes, Coordinate *order) {
  memcpy(order, axes->coordinate, sizeof axes->coordinate);
  if (axes->space > 1) return;
  Coordinate along = (Coordinate)(axes->coordinate[0] + AT_VX);
  for (int a = 1; a < axes->count; a++)
    if (axes->coordinate[a] != along) *order++ = axes->coordinate[a];
  order[0] = axes->coordinate[0];
  order[1] = along;
}

static Status read_order(Input *input, const Axes *axes, const char *name, Coordinate *order) {
  default_order(axes, order);
  const char *example = print_coordinates(input, order, axes->count);
  if (!input_given(input, name)) {
    input_record(input, name, example);
    return STATUS_OK;
  }
  int count = 0, first = 0;
  TRY(read_coordinates(input, name, order, &count));
  if (set_of(order, count) != set_of(axes->coordinate, axes->count))
    return input_refuse(input, name, "the order must hold each axis of -axes once, as in %s", example);
  while (order[first] >= AT_VX) first++;
  if (memcmp(order + first, axes->coordinate, (size_t)axes->space * sizeof *order) != 0)
    return input_refuse(input, name,
                        "the space axes form one direction of the train: keep them together and in the order "
                        "of -axes, as in %s",
                        example);
  return STATUS_OK;
}

static Status read_tolerance(Input *input, Species *species) {
  TrainSettings *train = &species->train;
  const char *tolerance = settings_species_option(input, species, "tt_tol");
  const char *accuracy = settings_species_option(input, species, "tt_accuracy");
  if (input_is(input, tolerance, "auto") || input_is(input, tolerance, "automatic")) {
    input_record(input, tolerance, "auto");
    TRY(input_number(input, accuracy, &train->accuracy));
    if (train->accuracy < 1e-12 || train->accuracy > 0.1)
      return input_refuse(input, accuracy, "give an accuracy from 1e-12 to 0.1");
    return STATUS_OK;
  }
  TRY(input_number(input, tolerance, &train->tolerance));
  if (train->tolerance < 1e-15 || train->tolerance >= 1)
    return input_refuse(input, tolerance, "give a tolerance of at least 1e-15 and below 1, or auto");
  return STATUS_OK;
}

/* Refuses a -tt_accuracy that holds only for species with a numeric -tt_tol, unless that overrides its deck.
 */
static Status check_accuracy_is_used(Input *input, const Problem *problem, const Species *species) {
  const char *accuracy = settings_species_option(input, species, "tt_accuracy");
  const DeckEntry *given = deck_find(&input->deck, accuracy),
                  *tolerance = deck_find(&input->deck, settings_species_option(input, species, "tt_tol"));
  if (!given || (tolerance && tolerance->source > given->source)) return STATUS_OK;
  for (const Species *s = problem->species; s < problem->species + problem->species_count; s++)
    if (s->train.tolerance == 0 && !strcasecmp(settings_species_option(input, s, "tt_accuracy"), accuracy))
      return STATUS_OK;
  return input_refuse(input, accuracy,
                      "it governs only -tt_tol auto, and cannot stand beside %s: remove one of them, or give "
                      "-%s auto",
                      describe(input, species, "tt_tol"), settings_species_option(input, species, "tt_tol"));
}

static Status read_train(Input *input, const Axes *axes, Species *species) {
  TrainSettings *train = &species->train;
  TRY(read_tolerance(input, species));

  const char *name = settings_species_option(input, species, "tt_moments");
  train->moments = NO_MOMENTS;
  if (input_is(input, name, "none"))
    input_record(input, name, "none");
  else
    TRY(input_integer(input, name, 0, MAX_MOMENTS, &train->moments));

  name = settings_species_option(input, species, "tt_max_rank");
  if (input_is(input, name, "none"))
    input_record(input, name, "none");
  else
    TRY(input_integer(input, name, 1, INT_MAX, &train->max_rank));

  int layout = 0, method = 0;
  TRY(input_choice(input, settings_species_option(input, species, "tt_layout"), &layout));
  TRY(input_choice(input, settings_species_option(input, species, "tt_method"), &method));
  train->layout = (LayoutKind)layout;
  train->method = (Method)method;
  return read_order(input, axes, settings_species_option(input, species, "tt_order"), train->order);
}

static Status read_one(Input *input, const Axes *axes, Problem *problem, Species *species) {
  Axis grid[MAX_AXES] = {0};
  TRY(read_grid(input, axes, problem->degree, species, grid));
  if (species == problem->species) memcpy(problem->space, grid, (size_t)axes->space * sizeof *grid);
  TRY(check_same_space(input, problem, species, grid));
  species->velocity_axes = axes->count - axes->space;
  memcpy(species->velocity, grid + axes->space, (size_t)species->velocity_axes * sizeof *grid);

  const char *start = settings_species_option(input, species, "f0");
  const bool needs_formula = !input_given(input, "start_from");
  if (needs_formula && *species->name && !input_given(input, start))
    return input_refuse(input, "species", "the start of %s is missing: add -%s_f0 FORMULA", species->name,
                        species->name);
  if (needs_formula)
    TRY(input_function(input, start, set_of(axes->coordinate, axes->count), &species->start));
  TRY(input_number(input, settings_species_option(input, species, "charge"), &species->charge));
  TRY(input_positive(input, settings_species_option(input, species, "mass"), &species->mass));
  return read_train(input, axes, species);
}

Status settings_read_species(Input *input, Problem *problem) {
  Axes axes = {0};
  TRY(read_axes(input, &axes));
  problem->space_axes = input->space_axes = axes.space;
  input->space = problem->space;
  TRY(input_integer(input, "degree", 0, MAX_DEGREE, &problem->degree));
  TRY(read_names(input, problem));
  for (int i = 0; i < input->deck.count; i++) TRY(check_prefix(input, problem, &input->deck.entry[i]));
  for (int s = 0; s < problem->species_count; s++) TRY(read_one(input, &axes, problem, &problem->species[s]));
  for (int s = 0; s < problem->species_count; s++)
    TRY(check_accuracy_is_used(input, problem, &problem->species[s]));
  return STATUS_OK;
}
