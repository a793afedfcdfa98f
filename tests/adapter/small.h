/* Small components, whose results can be worked out by hand. The lookahead is 1. */
#ifndef GB_TESTS_ADAPTER_SMALL_H
#define GB_TESTS_ADAPTER_SMALL_H

#include "troupe.h"

/* Two echoes. The first listens in [0, 100) and the second in [900, 1000), of one dimension.
 * Each writes down what it hears nearby through "ping" and "object.ball", and answers a ping with
 * its data, through "pong.loud" at the ping's place and through "object.echo" at its own. The
 * ping "bye" deletes it, once it has set "last" for 5 later, and "write" has it address the other.
 */
extern const script echoes;

typedef struct echo {
    char heard[512];
    gb_box region;
} echo;

/* Two players, who address each other in turn, with so long between. The argument is a double. */
void describe_rally(gb_executor *executor, const void *argument);

/* Beacons that stand in a row, and in each lookahead publish to those next to them. */
extern const script beacons;

/* One entity, whose region is there for 5 in every 10. */
extern const script blinker;

#endif
