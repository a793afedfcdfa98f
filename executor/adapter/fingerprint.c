#include "executor/adapter/fingerprint.h"

#include "base/random.h"

static void fold(uint64_t *hash, uint64_t value)
{
    *hash = gb_hash(*hash, value);
}

static void fold_text(uint64_t *hash, const char *text)
{
    *hash = gb_hash_bytes(*hash, text, strlen(text) + 1);
}

static void fold_kind(uint64_t *hash, const gb_kind *kind)
{
    const gb_component *component = kind->component;
    fold_text(hash, component->name);
    fold(hash, kind->input_count);
    for (size_t i = 0; i < kind->input_count; i++) {
        fold_text(hash, component->inputs[i].name);
        fold(hash, component->inputs[i].reach);
    }
    fold(hash, kind->output_count);
    for (size_t i = 0; i < kind->output_count; i++) {
        fold_text(hash, component->outputs[i]);
    }
    uint64_t in_any_order = 0;
    GB_EACH (const uint32_t, ignored, &kind->ignored) {
        in_any_order += gb_hash(0, *ignored);
    }
    fold(hash, in_any_order);
}

static void fold_cohort(uint64_t *hash, const gb_cohort *cohort)
{
    fold_text(hash, cohort->name);
    fold(hash, cohort->kind->number);
    fold(hash, cohort->ids.count);
    fold(hash, cohort->is_pinned ? cohort->rank : UINT64_MAX);
    uint64_t in_any_order = 0;
    for (const gb_entity_parameter *each = cohort->parameters; each && each->name; each++) {
        uint64_t parameter = 0;
        fold_text(&parameter, each->name);
        fold_text(&parameter, each->value);
        in_any_order += parameter;
    }
    fold(hash, in_any_order);
}

static void fold_blueprint(uint64_t *hash, const gb_blueprint *blueprint)
{
    uint64_t lookahead;
    memcpy(&lookahead, &blueprint->lookahead, sizeof lookahead);
    fold(hash, lookahead);
    fold(hash, blueprint->space.dimensions);
    for (uint32_t d = 0; d < blueprint->space.dimensions; d++) {
        fold(hash, blueprint->space.size[d]);
    }
    fold(hash, blueprint->kinds.count);
    GB_EACH (gb_kind *const, kind, &blueprint->kinds) {
        fold_kind(hash, *kind);
    }
    fold(hash, blueprint->cohorts.count);
    GB_EACH (const gb_cohort, cohort, &blueprint->cohorts) {
        fold_cohort(hash, cohort);
    }
    GB_EACH (const gb_coupling, wire, &blueprint->couplings) {
        fold(hash, wire->from);
        fold(hash, wire->to);
        fold(hash, (uint64_t)wire->outlet << 16 | wire->input);
    }
}

uint64_t gb_fingerprint_run(const gb_engine_plan *plan, uint32_t federates)
{
    uint64_t hash = plan->seed;
    fold(&hash, plan->share.executors);
    fold(&hash, federates);
    fold_blueprint(&hash, plan->blueprint);
    return hash;
}
