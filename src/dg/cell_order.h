/* Which process gets which cells of a mesh, so that each has a compact block, whatever their number.
 *
 * The first axis is cut into slabs, and each slab along the second axis into pencils. A path runs through the
 * pencils in turn, a cross-section at a time, and the processes take the shares of partition_share along it.
 * Where the counts divide evenly, the shares are bricks. */
#pragma once

#include "base/partition.h"
#include "dg/axis.h"

typedef struct {
  int cells, parts;
  int length[3]; /* of the axes that have more than one cell, after as many ones as are needed */
  int slabs;     /* 0 if the path is plain C order */
  int pencils;   /* in a slab */
} CellOrder;

CellOrder cell_order_create(const Axis *axes, int dimensions, int parts);

/* A cell's number is its index in C order. These give the cell at a place on the path, and a cell's part. */
int cell_order_number(const CellOrder *order, int place);
int cell_order_owner(const CellOrder *order, int number);
