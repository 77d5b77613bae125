#include "output/species_record.h"

#include <stdio.h>

static void join_names(const Coordinate *coordinates, int count, char *text) {
  for (int a = 0; a < count; a++)
    text += sprintf(text, "%s%s", a ? "," : "", coordinate_name(coordinates[a]));
}

SpeciesRecord species_record(const Problem *problem, const Species *species) {
  static const char *const layouts[] = {
      [LAYOUT_FUSED] = "fused", [LAYOUT_INTERLEAVED] = "interleaved", [LAYOUT_GROUPED] = "grouped"};
  SpeciesRecord record = {.axes = problem->space_axes + species->velocity_axes,
                          .layout = layouts[species->train.layout],
                          .charge = species->charge * problem->permittivity,
                          .mass = species->mass * problem->permittivity};
  Coordinate coordinates[MAX_AXES] = {0};
  for (int a = 0; a < record.axes; a++) {
    Axis axis = a < problem->space_axes ? problem->space[a] : species->velocity[a - problem->space_axes];
    record.axis[a] = axis;
    record.cells[a] = axis.cells;
    record.lower[a] = axis.lower;
    record.upper[a] = axis.upper;
    coordinates[a] = axis.coordinate;
  }
  join_names(coordinates, record.axes, record.axis_names);
  join_names(species->train.order, record.axes, record.order);
  return record;
}

const char *solver_word(Solver solver) {
  static const char *const words[] = {
      [SOLVER_TRAIN] = "tt", [SOLVER_FULL] = "full", [SOLVER_BOTH] = "both", [SOLVER_AUTO] = "auto"};
  return words[solver];
}
