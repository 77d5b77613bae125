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

MPI_Request team_start_send(const Team *team, int to, int tag, const double *values, size_t count);
MPI_Request team_start_receive(const Team *team, int from, int tag, double *values, size_t count);
void team_wait(MPI_Request *requests, int count);

/* Brackets a call of MPI that is made elsewhere, so that its time counts as traffic. */
void team_enter_mpi(void);
void team_leave_mpi(void);
