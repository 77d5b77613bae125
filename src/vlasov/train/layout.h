/* The map from phase space to the cores of a train.
 *
 * A direction is all of space (direction 0) or one velocity axis (1 + its number). The fused layout gives
 * each direction one core. The paper's layouts give it two, one for its cells and one for a cell's nodes. */
#pragma once

#include "tt/train.h"
#include "vlasov/distribution.h"

enum { SPACE = 0, MAX_DIRECTIONS = 4, NO_CORE = -1 };

/* Which core holds what, for a species' -tt_layout and -tt_order. */
typedef struct {
  int sequence[MAX_DIRECTIONS]; /* the directions, in their order along the train */
  int cell_core[MAX_DIRECTIONS], node_core[MAX_DIRECTIONS]; /* fused: the one core, and NO_CORE */
  int cores;
  Mode mode[TT_MAX_CORES];
} CoreMap;

CoreMap core_map(const Mesh *space, const Species *species);

typedef struct {
  const Mesh *mesh;
  int cell_core, node_core; /* fused: the one core, and NO_CORE */
  Mesh *cells, *nodes;      /* unless fused: the mesh with one node a cell, and with one cell */
} Direction;

typedef struct {
  const Team *team;
  LayoutKind kind;
  int directions;
  Direction direction[MAX_DIRECTIONS];
  int sequence[MAX_DIRECTIONS]; /* the directions, in their order along the train */
  int cores;
  Mode mode[TT_MAX_CORES];
  double *root_weight[TT_MAX_CORES]; /* their product is the square root of the quadrature weight */
} Layout;

/* `meshes` is indexed by direction, and must outlive the layout. */
Layout layout_create(const Mesh *const meshes[], const Species *species);
void layout_destroy(Layout *layout);

/* Train's `number` for the core of the cells of space; NULL where they are in C order anyway. */
static inline const int *layout_cell_numbers(const Layout *layout) {
  const Mesh *space = layout->direction[SPACE].mesh;
  return space->order.slabs ? space->number : NULL;
}

Train layout_train(const Layout *layout);

/* The stride of each core's index in an array that has the given strides between points of a direction. */
void layout_strides(const Layout *layout, const size_t point_stride[], size_t core_stride[]);

/* The direction of the velocity axis with this component, or SPACE if there is none. */
int layout_find_velocity(const Layout *layout, int component);
