#include "cli/report/batch.h"

#include <inttypes.h>

#include "cli/estimates.h"
#include "guardband/version.h"
#include "scenarios/run/output.h"

/* The page may be passed on, so it does not tell the program's folder. */
static gb_sentence describe_command(const gb_words *command)
{
    gb_sentence words = {""};
    for (size_t i = 0; i < command->count; i++) {
        if (strlen(words.text) > 300) {
            gb_append(&words, " ...");
            break;
        }
        const char *word = command->items[i];
        const char *slash = i == 0 || *word == '/' ? strrchr(word, '/') : NULL;
        gb_append(&words, "%s%s", i > 0 ? " " : "", gb_shortened(slash ? slash + 1 : word).text);
    }
    return words;
}

static void warn_of_gaps(gb_page *page, const gb_batch_findings *findings)
{
    const gb_batch_results *results = findings->results;
    const uint32_t missing = findings->study->runs - results->done - results->failed;
    if (results->failed > 0) {
        gb_paragraph(page, GB_WARNING,
                     "%s of %s failed. Failed runs count nowhere on this page, so it is biased if "
                     "they would have differed from the others.",
                     gb_count(results->failed).text,
                     gb_count_of(findings->study->runs, "run", "runs").text);
    }
    if (missing > 0) {
        gb_paragraph(page, GB_WARNING, "The batch is not finished: it lacks %s of %s.",
                     gb_count(missing).text,
                     gb_count_of(findings->study->runs, "run", "runs").text);
    }
}

static bool write_page(const gb_batch_findings *findings, FILE *file)
{
    const bool is_swarm = findings->study->objective != NULL;
    gb_sentence footer = {""};
    gb_append(&footer, "Written by guardband %s, with the seed %" PRIu64 ".", gb_version(),
              findings->batch->seed);
    gb_page page = gb_page_begin(file, is_swarm ? "Particle swarm" : "Monte Carlo study",
                                 describe_command(&findings->batch->model.command).text);
    warn_of_gaps(&page, findings);
    const bool is_done =
        is_swarm ? gb_report_swarm(&page, findings) : gb_report_monte_carlo(&page, findings);
    gb_page_end(&page, footer.text);
    return is_done;
}

gb_status gb_write_batch_report(const gb_batch_findings *findings, const char *path, gb_error *err)
{
    gb_output output;
    gb_status status = gb_output_open(path, NULL, &output, err);
    if (status != GB_OK || !output.file) {
        return status;
    }
    status = gb_output_begin(&output, err);
    if (status == GB_OK && write_page(findings, output.file)) {
        return gb_output_close(&output, err);
    }
    gb_output_abandon(&output);
    return status == GB_OK ? gb_fail_no_memory(err) : status;
}
