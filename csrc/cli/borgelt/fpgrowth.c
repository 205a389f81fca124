/* gfp fpgrowth: Borgelt's input, options and output over this library's miner. */
#include <stdlib.h>

#include "cli/borgelt/rule_search.h"
#include "cli/borgelt/set_search.h"
#include "cli/commands.h"
#include "cli/console.h"

void run_fpgrowth(int argc, char **argv) {
    borgelt_options options = parse_borgelt_options(argc, argv);
    bool finds_rules = options.target == 'r';
    console.call.max_results = INT64_MAX;
    transactions rows = transactions_read(&options);
    say("Read %s: %zu transactions, %zu items.", options.input_path, rows.records->sets.size,
        rows.n_items);
    report out = report_open(&options, &rows);
    if (finds_rules)
        report_rules(&out, &rows);
    else
        report_itemsets(&out, &rows);
    report_close(&out);
    say("%lld %s in %.2f s%s.", out.n_results, finds_rules ? "rule(s)" : "set(s)",
        console_seconds(), options.output_path ? "" : "; nothing is written without an OUTFILE");
    transactions_free(&rows);
    free(options.border);
}
