#include "monitor/faults_of_ends.h"

#include <math.h>

#include "base/memory.h"
#include "base/warning.h"
#include "fields/cell_parts.h"
#include "monitor/wording.h"
#include "plasma/background.h"

/* The largest magnitude of a formula on one end, across from this process's nodes. */
static double largest_on_end(const Mesh *space, const Function *function, int a, Side side) {
  const Axis *axis = &space->axis[a];
  double largest = 0, at[COORDINATE_COUNT] = {0};
  for (int i = 0; function->evaluate && i < space->points; i++) {
    int place[3];
    cells_place(space, i / space->nodes, place);
    if (place[a] != (side == BELOW ? 0 : axis->cells - 1)) continue;
    mesh_locate(space, i, at);
    at[axis->coordinate] = side == BELOW ? axis->lower : axis->upper;
    largest = fmax(largest, fabs(function->evaluate(function->context, at)));
  }
  return largest;
}

/* Whether a component of the fields must be zero at an end. */
static bool must_vanish(const Problem *problem, FieldEnd end, bool magnetic, bool normal) {
  if (end == FIELD_END_CONDUCTOR) return !magnetic && !normal;
  if (end != FIELD_END_MIRROR) return false;
  return magnetic ? !normal : normal && !problem->gauss_start;
}

bool faults_of_field_ends(const Plasma *plasma) {
  const double most_on_end = 0.01; /* of the largest field of its kind */
  const Problem *problem = plasma->problem;
  const Mesh *space = plasma->space;
  Wording faults = {""};
  for (int a = 0; a < space->dimensions; a++)
    for (Side side = BELOW; side <= ABOVE; side++)
      for (int k = 0; k < 6; k++) {
        const bool magnetic = k >= 3;
        const FieldEnd end = problem->field_ends.at[a][side];
        const Function *formula = &(magnetic ? problem->b_start : problem->e_start)[k % 3];
        if (!formula->evaluate ||
            !must_vanish(problem, end, magnetic, k % 3 == axis_component(&space->axis[a])))
          continue;
        double size[2] = {largest_on_end(space, formula, a, side),
                          vector_largest(magnetic ? plasma->fields.b : plasma->fields.e)};
        team_max(space->team, size, 2);
        if (size[0] > most_on_end * size[1])
          wording_add(&faults, ", and ", "%s reaches %.3g on the %s at the %s end of %s", formula->origin,
                      size[0], end == FIELD_END_MIRROR ? "mirror" : "conductor",
                      side == BELOW ? "lower" : "upper", coordinate_name(space->axis[a].coordinate));
      }
  if (!*faults.text) return false;
  status_warn(
      space->team,
      "the initial fields do not fit their ends: %s, where it must be zero; correct the formula or the "
      "-field_ends, or give a steady field as an applied one",
      faults.text);
  return true;
}

/* The largest amplitude of the light that the initial fields would have coming in through an end. */
static double largest_incoming(const Plasma *plasma, int a, Side side) {
  SCRATCH_SCOPE;
  const Mesh *space = plasma->space;
  const Gauss *gauss = &space->gauss;
  const int stride = space->node_stride[a];
  const double *trace = side == BELOW ? gauss->at_lower : gauss->at_upper;
  double largest = 0;
  for (int c = 0; c < 3; c++) {
    if (!plasma->fields.e.component[c] || c == axis_component(&space->axis[a])) continue;
    const double *wave = incoming_wave(&plasma->field_model, (Entrance){a, side, c}, plasma->fields);
    for (int point = 0; point < space->points; point++) {
      if (space->neighbour[a][side][point / space->nodes] != NO_CELL || point / stride % gauss->count > 0)
        continue;
      double on_end = 0;
      for (int j = 0; j < gauss->count; j++) on_end += trace[j] * wave[point + j * stride];
      largest = fmax(largest, fabs(on_end));
    }
  }
  return largest;
}

void faults_of_open_ends(const Plasma *plasma) {
  const double most_incoming = 0.02; /* of the largest field */
  const Mesh *space = plasma->space;
  for (int a = 0; a < space->dimensions; a++)
    for (Side side = BELOW; side <= ABOVE; side++) {
      if (plasma->problem->field_ends.at[a][side] != FIELD_END_OPEN ||
          plasma->problem->field_reservoir[a][side])
        continue;
      double size[2] = {largest_incoming(plasma, a, side),
                        fmax(vector_largest(plasma->fields.e),
                             plasma->problem->light_speed * vector_largest(plasma->fields.b))};
      team_max(space->team, size, 2);
      if (!(size[0] > most_incoming * size[1])) continue;
      status_warn(
          space->team,
          "the initial fields reach the open %s end of %s, and will drain away through it, since "
          "nothing comes in there; give a steady field as an applied one, or make that end a reservoir",
          side == BELOW ? "lower" : "upper", coordinate_name(space->axis[a].coordinate));
      return;
    }
}

bool faults_of_source_charge(const Plasma *plasma) {
  double share = source_charge(plasma->problem).local;
  if (share <= MOST_SOURCE_CHARGE) return false;
  status_warn(
      plasma->space->team,
      "-source creates charge, of which %.0f%% is not cancelled where it appears. Maxwell's equations "
      "give that no field, so Gauss's law will fail: add both signs of charge alike, or use -fields "
      "poisson",
      100 * share);
  return true;
}

/* No E leaves a box without a conductor or an open end, so Gauss's law holds only if the box is neutral. */
bool faults_of_net_charge(const Plasma *plasma) {
  const double most_charge = 1e-3; /* of the gross: as much as a velocity box may cut off in silence */
  const Problem *problem = plasma->problem;
  if (problem->background == BACKGROUND_UNIFORM || ends_fix_potential(&problem->field_ends)) return false;
  const StartCharge species = background_species_charge(plasma);
  const double net = plasma->background + species.net, gross = fabs(plasma->background) + species.gross;
  if (!(fabs(net) > most_charge * gross)) return false;
  status_warn(plasma->space->team,
              "with this -background the start has the mean charge density %.3g, whose field has nowhere to "
              "go in a box without a conductor: it is left out, as if a uniform background cancelled it; "
              "make the start neutral, or give the box ends",
              net * problem->permittivity);
  return true;
}
