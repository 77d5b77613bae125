#include "dg/cell_order.h"

/* The faces between a share of the cells and other shares, if the path is C order. */
static double plain_faces(const CellOrder *order, double share) {
  const double row = order->length[2], plane = order->length[1] * row;
  double faces = 2 + (order->length[1] > 1 ? 2 * (share < row ? share : row) : 0);
  if (order->length[0] > 1) faces += 2 * (share < plane ? share : plane);
  return faces;
}

/* The same in pencils. Where the counts do not divide, shares are ragged, and some turn a corner. */
static double pencil_faces(const CellOrder *order, double share, int slabs, int pencils) {
  const double ragged = 1.2;
  const double thick = (double)order->length[0] / slabs, wide = (double)order->length[1] / pencils;
  const bool even = order->length[0] % slabs == 0 && order->length[1] % pencils == 0 &&
                    order->parts % (slabs * pencils) == 0;
  double faces = (slabs > 1 ? 2 * share / thick : 0) + (pencils > 1 ? 2 * share / wide : 0);
  if (!even || slabs * pencils < order->parts) faces += 2 * thick * wide;
  return even ? faces : ragged * faces;
}

CellOrder cell_order_create(const Axis *axes, int dimensions, int parts) {
  CellOrder order = {.cells = 1, .parts = parts, .length = {1, 1, 1}};
  for (int a = dimensions - 1, next = 2; a >= 0; a--) {
    order.cells *= axes[a].cells;
    if (axes[a].cells > 1) order.length[next--] = axes[a].cells;
  }
  if (parts == 1 || parts >= order.cells || order.length[1] == 1) return order;

  const double share = (double)order.cells / parts;
  double fewest = plain_faces(&order, share) - 2; /* so that C order wins a tie */
  for (int slabs = min_int(order.length[0], parts); slabs >= 1; slabs--)
    for (int pencils = min_int(order.length[1], parts / slabs); pencils >= 1; pencils--) {
      const double faces = pencil_faces(&order, share, slabs, pencils);
      if (faces >= fewest) continue;
      fewest = faces;
      order.slabs = slabs;
      order.pencils = pencils;
    }
  return order;
}

/* Every other pencil is passed backwards, so that a share which turns a corner stays together. */
static int along_pencil(const CellOrder *order, int pencil, int index) {
  return pencil % 2 ? order->length[2] - 1 - index : index;
}

int cell_order_number(const CellOrder *order, int place) {
  if (!order->slabs) return place;
  const int *length = order->length, plane = length[1] * length[2];
  const Range x =
      partition_share(length[0], order->slabs, partition_owner(length[0], order->slabs, place / plane));
  place -= x.first * plane;
  const int pencil = partition_owner(length[1], order->pencils, place / (x.count * length[2]));
  const Range y = partition_share(length[1], order->pencils, pencil);
  place -= y.first * x.count * length[2];
  return (x.first + place / y.count % x.count) * plane + (y.first + place % y.count) * length[2] +
         along_pencil(order, pencil, place / (x.count * y.count));
}

static int place_of(const CellOrder *order, int number) {
  if (!order->slabs) return number;
  const int *length = order->length, plane = length[1] * length[2];
  const int i = number / plane, j = number % plane / length[2];
  const int pencil = partition_owner(length[1], order->pencils, j);
  const Range x = partition_share(length[0], order->slabs, partition_owner(length[0], order->slabs, i));
  const Range y = partition_share(length[1], order->pencils, pencil);
  const int section = along_pencil(order, pencil, number % length[2]);
  return x.first * plane + y.first * x.count * length[2] + (section * x.count + i - x.first) * y.count + j -
         y.first;
}

int cell_order_owner(const CellOrder *order, int number) {
  return partition_owner(order->cells, order->parts, place_of(order, number));
}
