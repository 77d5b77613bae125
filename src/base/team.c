#include "base/team.h"

#include <limits.h>
#include <stdio.h>
#include <time.h>

#include "base/work.h"

static Traffic traffic;

static double processor_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void team_enter_mpi(void) {
  traffic.seconds -= processor_seconds();
}

void team_leave_mpi(void) {
  traffic.seconds += processor_seconds();
}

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
  team_enter_mpi();
  MPI_Allreduce(MPI_IN_PLACE, values, message_length(count), MPI_DOUBLE, operation, team->comm);
  team_leave_mpi();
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
  team_enter_mpi();
  MPI_Allreduce(MPI_IN_PLACE, &best, 1, MPI_DOUBLE_INT, MPI_MAXLOC, team->comm);
  team_leave_mpi();
  *value = best.value;
  return best.rank;
}

void team_broadcast(const Team *team, int root, void *data, size_t bytes) {
  if (team->size == 1) return;
  count_collective(bytes);
  team_enter_mpi();
  MPI_Bcast(data, message_length(bytes), MPI_BYTE, root, team->comm);
  team_leave_mpi();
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
  team_enter_mpi();
  MPI_Send(values, message_length(count), MPI_DOUBLE, to, 0, team->comm);
  team_leave_mpi();
}

size_t team_receive(const Team *team, int from, double *values, size_t capacity) {
  MPI_Status status;
  int count = 0;
  team_enter_mpi();
  MPI_Recv(values, message_length(capacity), MPI_DOUBLE, from, 0, team->comm, &status);
  team_leave_mpi();
  MPI_Get_count(&status, MPI_DOUBLE, &count);
  return (size_t)count;
}

MPI_Request team_start_send(const Team *team, int to, int tag, const double *values, size_t count) {
  MPI_Request request = MPI_REQUEST_NULL;
  count_message(count);
  team_enter_mpi();
  MPI_Isend(values, message_length(count), MPI_DOUBLE, to, tag, team->comm, &request);
  team_leave_mpi();
  return request;
}

MPI_Request team_start_receive(const Team *team, int from, int tag, double *values, size_t count) {
  MPI_Request request = MPI_REQUEST_NULL;
  team_enter_mpi();
  MPI_Irecv(values, message_length(count), MPI_DOUBLE, from, tag, team->comm, &request);
  team_leave_mpi();
  return request;
}

void team_wait(MPI_Request *requests, int count) {
  if (count == 0) return;
  team_enter_mpi();
  MPI_Waitall(count, requests, MPI_STATUSES_IGNORE);
  team_leave_mpi();
}
