/* What a worker's machine has to give, as gb_worker_measures describes it. */
#ifndef GB_BATCH_WORKER_MACHINE_H
#define GB_BATCH_WORKER_MACHINE_H

typedef struct gb_machine_measures {
    double speed; /* Steps of a fixed calculation in a microsecond of one core's time. */
    double free_cpu;
    double free_bytes;
} gb_machine_measures;

/* It takes some 60 ms. */
gb_machine_measures gb_measure_machine(void);

#endif
