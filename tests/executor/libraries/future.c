/* A component of a version that no executor knows. */
#include "guardband/component.h"

static const gb_component future = {.version = GB_COMPONENT_VERSION + 76, .name = "future"};

GB_EXPORT_COMPONENTS(&future);
