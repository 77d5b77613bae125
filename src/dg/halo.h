/* An exchange of values that belong to cells, between the processes that have them and those that need them.
 */
#pragma once

#include "base/partition.h"
#include "base/team.h"

typedef struct {
  int process;
  int count;
} HaloPeer;

/* One direction of the exchange: this process's cells in the order of the messages, and their other ends. */
typedef struct {
  int count, *cell;
  int peers;
  HaloPeer *peer;
} HaloList;

typedef struct {
  const Team *team;
  int tag;
  HaloList incoming, outgoing;
  Pending *pending;
} Halo;

/* A cell's part in a message. Both ends give it the same `key`, which orders the message. */
typedef struct {
  int process, key, own_cell;
} Crossing;

/* For qsort: by process, and then by key. */
int crossing_order(const void *left, const void *right);

/* Sorts the crossings. Halos that are in flight together need different tags, above 0. Sends nothing. */
Halo halo_create(const Team *team, int tag, Crossing *incoming, int receives, Crossing *outgoing, int sends);
void halo_destroy(Halo *halo);

/* `packed` holds `block` values for each outgoing cell, and `ghosts` gets as many for each incoming one.
 * Neither may be touched until halo_end. Collective. */
void halo_begin(const Halo *halo, const double *packed, double *ghosts, size_t block);
/* Does nothing if no exchange has begun. */
void halo_end(const Halo *halo);
