/* D and S take nothing from beyond a wall, which is all that an absorbing one needs. At the others a face
 * value g comes in, and adds to the wall's cell
 *
 *     h max(v n, 0) lift g,        n = 1 at the lower wall and -1 at the upper
 *
 * where g is the cell's own face value at -v for a reflecting wall, and what a reservoir supplies. */
#include "vlasov/train/streaming.h"

#include <math.h>

#include "base/memory.h"
#include "vlasov/outflow.h"
#include "vlasov/train/inflow.h"

/* One end of an axis of space. */
typedef struct {
  int axis, direction; /* of space; and of the velocity along it */
  Side side;
  double *in_cell; /* for each own cell: 1 at the wall, and else 0 */
} Wall;

static Wall wall_of(const Mesh *space, int axis, int direction, Side side) {
  const Axis *along = &space->axis[axis];
  Wall wall = {axis, direction, side, SCRATCH(double, space->own.count)};
  for (int cell = 0; cell < space->own.count; cell++) {
    double x = space->position[axis][(size_t)cell * space->nodes];
    wall.in_cell[cell] = (side == BELOW ? x - along->lower : along->upper - x) < axis_width(along);
  }
  return wall;
}

/* Adds scale max(v n, 0) lift (the train's value on the wall) to a sum; with -n if the particles are
 * `leaving`. */
static void add_wall_flux(const SumWriter *writer, const TrainFactors *factors, Wall wall, bool leaving,
                          double scale, const DirectionFactor **on_wall, Sum *sum) {
  const Mesh *space = writer->self->base.space, *velocity = writer->self->velocity[wall.direction].mesh;
  if (!*on_wall) {
    const Gauss *gauss = &space->gauss;
    const double *face = wall.side == BELOW ? gauss->at_lower : gauss->at_upper;
    Stencil lift = {.count = gauss->count}; /* times the trace, for values scaled by their root weights */
    for (int i = 0; i < gauss->count; i++)
      for (int j = 0; j < gauss->count; j++)
        lift.own[i][j] = face[i] * face[j] /
                         sqrt(axis_weight(&space->axis[wall.axis], gauss, i) *
                              axis_weight(&space->axis[wall.axis], gauss, j));
    *on_wall = operator_in_cells(factors, wall.axis, &lift, wall.in_cell);
  }
  const double sign = (wall.side == BELOW) != leaving ? 1 : -1;
  double *speed = SCRATCH(double, velocity->points);
  for (int i = 0; i < velocity->points; i++) speed[i] = fmax(sign * velocity->position[0][i], 0);
  Product product = {{[SPACE] = *on_wall}};
  product.along[wall.direction] = operator_multiply(factors, wall.direction, scale, speed);
  operator_add_to_sum(factors, product, sum);
}

typedef struct {
  const Species *species;
  const Function *incoming;
  Coordinate coordinate;
  double position;
} ReservoirFace;

static double evaluate_face(void *context, const double at[COORDINATE_COUNT]) {
  const ReservoirFace *face = context;
  double there[COORDINATE_COUNT], square = 1;
  for (Coordinate c = 0; c < COORDINATE_COUNT; c++) there[c] = c == face->coordinate ? face->position : at[c];
  for (Coordinate c = AT_VX; c <= AT_VZ; c++) square += pow(at[c] * face->species->inverse_light_speed, 2);
  return face->incoming->evaluate(face->incoming->context, there) / sqrt(square);
}

/* It only guides a search, and so leaves out gamma. */
static Bounds bound_face(void *context, int part, const Bounds box[COORDINATE_COUNT]) {
  const ReservoirFace *face = context;
  Bounds there[COORDINATE_COUNT];
  for (Coordinate c = 0; c < COORDINATE_COUNT; c++)
    there[c] = c == face->coordinate ? (Bounds){face->position, face->position} : box[c];
  return face->incoming->bound(face->incoming->context, part, there);
}

static Status add_reservoir(SumWriter *writer, Wall wall, Occasion occasion) {
  TrainDistribution *self = writer->self;
  const Function *incoming = species_incoming(self->base.species);
  const Axis *axis = &self->base.space->axis[wall.axis];
  Inflow *inflow = &self->inflows.reservoir[wall.axis][wall.side];
  outflow_tell_reservoir(incoming, occasion.outflows, self->base.space, wall.axis, wall.side);
  for (int k = 0; k < function_pieces(incoming); k++) {
    ReservoirFace face = {self->base.species, function_piece(incoming, k), axis->coordinate,
                          wall.side == BELOW ? axis->lower : axis->upper};
    Function function = *face.incoming;
    function.evaluate = evaluate_face;
    function.bound = bound_face;
    function.context = &face;
    TRY(inflow_sample(self, &function, occasion.time, inflow, k));
    const TrainFactors outside = train_factors(&self->layout, &inflow->piece[k]);
    const DirectionFactor *on_wall = NULL;
    const double weight = function_weight(face.incoming);
    add_wall_flux(writer, &outside, wall, false, writer->stage->h * weight, &on_wall, &writer->sums.update);
    if (writer->stage->rates)
      add_wall_flux(writer, &outside, wall, false, -weight, &on_wall, &writer->sums.absorbed);
  }
  return STATUS_OK;
}

/* The integral of such a term is the flux through the wall. */
static Status add_wall(SumWriter *writer, Wall wall, Occasion occasion) {
  TrainDistribution *self = writer->self;
  const TrainFactors *source = &writer->over_gamma->part[0].factors;
  const End end = self->base.species->space_end[wall.axis][wall.side];
  const double h = writer->stage->h;
  const DirectionFactor *on_wall = NULL;
  if (end == END_REFLECT) {
    TrainFactors mirrored = train_factors_mirrored(source, wall.direction);
    add_wall_flux(writer, &mirrored, wall, false, h, &on_wall, &writer->sums.update);
    return STATUS_OK;
  }
  if (writer->stage->rates) add_wall_flux(writer, source, wall, true, 1, &on_wall, &writer->sums.absorbed);
  return end == END_RESERVOIR ? add_reservoir(writer, wall, occasion) : STATUS_OK;
}

Status train_add_streaming(SumWriter *writer, Occasion occasion) {
  const Mesh *space = writer->self->base.space;
  const SharedOperators *on = &writer->over_gamma->part[0];
  for (int axis = 0; axis < space->dimensions; axis++) {
    int d = layout_find_velocity(&writer->self->layout, axis_component(&space->axis[axis]));
    Derivatives flux = writer_derivatives(writer, &on->factors, SPACE, axis);
    Product central = {{[SPACE] = flux.central}}, dissipative = {{[SPACE] = flux.dissipative}};
    central.along[d] = on->v[d];
    dissipative.along[d] = on->absolute_v[d];
    operator_add_to_sum(&on->factors, central, &writer->sums.update);
    operator_add_to_sum(&on->factors, dissipative, &writer->sums.update);
    for (Side side = BELOW; side <= ABOVE && !axis_is_periodic(&space->axis[axis]); side++)
      TRY(add_wall(writer, wall_of(space, axis, d, side), occasion));
  }
  return STATUS_OK;
}
