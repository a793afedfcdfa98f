/* The files that go to the nodes by sbcast. The copies lie in a mirror of this machine's tree, so
 * a script still finds the module, and a program the library, that was sent from beside it. */
#ifndef GB_BATCH_SLURM_SHIPMENT_H
#define GB_BATCH_SLURM_SHIPMENT_H

#include "batch/slurm/allocation.h"

/* The paths of the copies on the nodes: NULL for what they have at the same path as here. One of
 * all zeros is empty. */
typedef struct gb_slurm_shipment {
    char *guardband;
    char *program;
    GB_ARRAY(char *) inputs; /* One for each of the model's. */
} gb_slurm_shipment;

/* Also checks that guardband starts on every node. Free *out, also on failure. */
gb_status gb_slurm_ship(const gb_slurm_client *client, const gb_slurm_allocation *allocation,
                        gb_slurm_shipment *out, gb_error *err);
void gb_slurm_shipment_free(gb_slurm_shipment *shipment);

#endif
