/* The processes of one run, and every message between them. Messages are counted here, for the scaling
 * model. All functions but team_send and team_receive are collective. */
#pragma once

#include <mpi.h>
#include <stddef.h>
#include <stdint.h>

#include "base/status.h"

typedef struct {
  MPI_Comm comm;
  int rank, size;
} Team;

/* What this process has sent so far. A collective counts once, with the bytes that it carries. */
typedef struct {
  int64_t collectives, collective_bytes;
  int64_t messages, message_bytes;
  double seconds; /* of processor time inside those calls, mostly spent waiting */
} Traffic;

/* The most bytes that one call of MPI or HDF5 is given; more travel in pieces. Those libraries count in ints,
 * and some lose a transfer of 2 GiB without a word. It must be the same on all processes. */
extern size_t team_transfer_limit;

Team team_of(MPI_Comm comm);
Traffic team_traffic(void);

/* Entrywise and in place; every process gets the result. */
void team_sum(const Team *team, double *values, size_t count);
void team_max(const Team *team, double *values, size_t count);

/* The process with the largest `value`, the lowest of them in a tie; `value` becomes that largest. */
int team_argmax(const Team *team, double *value);

void team_broadcast(const Team *team, int root, void *data, size_t bytes);

/* Gives every process the code and message of the first process that failed. Collective. */
Status team_agree(const Team *team, Status mine);

void team_send(const Team *team, int to, const double *values, size_t count);
/* Returns how many values came, at most `capacity`. */
size_t team_receive(const Team *team, int from, double *values, size_t capacity);

/* Messages that are on their way. Zeros are an empty list. */
typedef struct {
  int count, capacity;
  MPI_Request *request;
} Pending;

/* Both add to the list, and the two ends must give the same count. Do not touch `values` until team_wait. */
void team_start_send(const Team *team, int to, int tag, const double *values, size_t count, Pending *pending);
void team_start_receive(const Team *team, int from, int tag, double *values, size_t count, Pending *pending);
/* Waits for all of them, and empties the list. */
void team_wait(Pending *pending);

/* Brackets a call of MPI that is made elsewhere, so that its time counts as traffic. */
void team_enter_mpi(void);
void team_leave_mpi(void);
