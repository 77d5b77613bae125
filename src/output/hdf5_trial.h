/* A small parallel write before the first step, so that a folder that cannot take a checkpoint costs a job
 * seconds and not its whole time. */
#pragma once

#include "output/folder.h"

/* Refuses a folder, from folder_create, in which the processes cannot write one file together. Leaves
 * nothing in it. Collective. */
Status hdf5_try_writing(const Folder *folder);
