#include "base/team.h"

#include <limits.h>
#include <stdio.h>

#include "base/work.h"

static Traffic traffic;

static int message_length(size_t count) {
  if (count > INT_MAX) status_abort("a message of %zu items is too long for MPI: use more processes", count);
  return (int)count;
}

static void count_collective(size_t bytes) {
  work_add(WORK_COLLECTIVES, 1);
  traffic.collectives++;
  traffic.collective_bytes += (int64_t)bytes;
}

static void count_message(size_t values) {
  traffic.messages++;
  traffic.message_bytes += (int64_t)(values * sizeof(double));
}

static void reduce(const Team *team, double *values, size_t count, MPI_Op operation) {
  if (team->size == 1) return;
  count_collective(count * sizeof(double));
  MPI_Allreduce(MPI_IN_PLACE, values, message_length(count), MPI_DOUBLE, operation, team->comm);
}

Team team_of(MPI_Comm comm) {
  Team team = {.comm = comm};
  MPI_Comm_rank(comm, &team.rank);
  MPI_Comm_size(comm, &team.size);
  return team;
}

Traffic team_traffic(void) {
  return traffic;
}

void team_sum(const Team *team, double *values, size_t count) {
  reduce(team, values, count, MPI_SUM);
}

void team_max(const Team *team, double *values, size_t count) {
  reduce(team, values, count, MPI_MAX);
}

int team_argmax(const Team *team, double *value) {
  if (team->size == 1) return 0;
  struct {
    double value;
    int rank;
  } best = {*value, team->rank};
  count_collective(sizeof best);
  MPI_Allreduce(MPI_IN_PLACE, &best, 1, MPI_DOUBLE_INT, MPI_MAXLOC, team->comm);
  *value = best.value;
  return best.rank;
}

void team_broadcast(const Team *team, int root, void *data, size_t bytes) {
  if (team->size == 1) return;
  count_collective(bytes);
  MPI_Bcast(data, message_length(bytes), MPI_BYTE, root, team->comm);
}

Status team_agree(const Team *team, Status mine) {
  double failed = mine != STATUS_OK;
  int first = team_argmax(team, &failed);
  if (failed == 0) return STATUS_OK;
  char message[MESSAGE_BYTES] = "";
  snprintf(message, sizeof message, "%s", status_message());
  team_broadcast(team, first, &mine, sizeof mine);
  team_broadcast(team, first, message, sizeof message);
  return status_error(mine, "%s", message);
}

void team_send(const Team *team, int to, const double *values, size_t count) {
  count_message(count);
  MPI_Send(values, message_length(count), MPI_DOUBLE, to, 0, team->comm);
}

size_t team_receive(const Team *team, int from, double *values, size_t capacity) {
  MPI_Status status;
  int count = 0;
  MPI_Recv(values, message_length(capacity), MPI_DOUBLE, from, 0, team->comm, &status);
  MPI_Get_count(&status, MPI_DOUBLE, &count);
  return (size_t)count;
}

MPI_Request team_start_send(const Team *team, int to, int tag, const double *values, size_t count) {
  MPI_Request request = MPI_REQUEST_NULL;
  count_message(count);
  MPI_Isend(values, message_length(count), MPI_DOUBLE, to, tag, team->comm, &request);
  return request;
}

MPI_Request team_start_receive(const Team *team, int from, int tag, double *values, size_t count) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Irecv(values, message_length(count), MPI_DOUBLE, from, tag, team->comm, &request);
  return request;
}
