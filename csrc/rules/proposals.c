/* A proposal is the count of the last of the most frequent results, under the call's own filters.
 * So the number of results that it promises is exact. */
#include "rules/proposals.h"

#include <stdio.h>

#include "fpgrowth/frequent.h"
#include "util/number.h"
#include "util/text.h"

#define PROPOSED_TOP 100
#define PROPOSED_RESULTS 1000
#define FEW_RESULTS 10
/* A search with no `top` goes through all the frequent itemsets, however few results they give.
 * This many are quick to count, and far below its limit. */
#define MAX_ITEMSETS 1000000
/* The work that may go into a proposal, in rough nanoseconds. A call that succeeds gets less. */
#define BUDGET_ON_FAILURE 2000000000
#define BUDGET_ON_EMPTY 100000000

/* A format for gfp_fail or gfp_note, so that its options are spelt for the front end. */
typedef struct {
    char text[512];
} wording;

typedef struct {
    int64_t min_count; /* 0 if none can be proposed */
    size_t n_results;
    bool is_complete; /* the search ended within its budget */
    bool found_any;
    bool needs_top; /* the threshold alone would leave too many itemsets to go through */
} proposal;

static const char *noun_of(const gfp_question *question) {
    return question->form == GFP_TOP_ITEMSETS ? "itemset" : "rule";
}

static gfp_result *guarded(gfp_task *task, gfp_work run, const void *user) {
    if (setjmp(task->unwind)) return NULL;
    return run(task, user);
}

gfp_result *gfp_unless_too_large(gfp_task *task, gfp_work run, const void *user) {
    gfp_task *inner = GFP_NEW(task, task, gfp_task, 1);
    inner->run = task->run, inner->on_calling_thread = task->on_calling_thread;
    inner->team = task->team;
    gfp_result *result = guarded(inner, run, user);
    if (result) gfp_give(result, task);
    gfp_free(inner);
    if (task->run->status == GFP_LIMIT) task->run->status = GFP_OK;
    if (!result) gfp_poll_now(task);
    return result;
}

/* Mines the itemsets behind a goal's results, only to see that they are few enough. */
static gfp_result *try_itemsets(gfp_task *task, const void *user) {
    const gfp_top_goal *goal = user;
    gfp_search search = goal->search;
    uint32_t head = GFP_NONE, max_len = goal->options.max_len;
    if (goal->form == GFP_TOP_ORDINARY_RULES && goal->consequent != GFP_NONE) {
        head = search.ranking.item[goal->consequent];
        search.rows.mask = gfp_rows_holding(task, search.rows, &head, 1);
    } else if (goal->form == GFP_TOP_ORDINARY_RULES && max_len) {
        max_len++;
    }
    search = gfp_search_within(task, &search, search.rows, head);
    if (max_len) search.max_len = GFP_MIN(search.max_len, max_len);
    if (goal->kind == GFP_ALL) gfp_mine_tree(task, &search, MAX_ITEMSETS);
    return GFP_NEW(task, task, gfp_result, 1);
}

static proposal propose(gfp_task *task, const gfp_question *question, int64_t budget) {
    gfp_mark mark = gfp_arena_mark(task);
    size_t most = (size_t)GFP_MIN(PROPOSED_RESULTS, task->run->max_results);
    gfp_top_list *list = gfp_top_list_new(task, (int64_t)most + 1, GFP_SUPPORT);
    for (uint32_t k = 0; k < question->n_goals && budget >= 0; k++) {
        gfp_top_goal goal = question->goal(task, question->user, k, 1);
        goal.budget = &budget;
        gfp_search_top(task, &goal, list);
    }
    gfp_result *found = GFP_NEW(task, task, gfp_result, 1);
    gfp_top_finish(task, list, (gfp_required){0}, false, found);
    size_t n = found->sets.size;
    /* The ties of the one that is too many go with it. */
    while (found->sets.size > most && n > 0 && found->count[n - 1] == found->count[most]) n--;
    /* A search that was cut short may have passed over many results between those that it found. */
    if (budget < 0) n = GFP_MIN(n, FEW_RESULTS);
    proposal made = {n ? found->count[n - 1] : 0, n, budget >= 0, found->sets.size > 0, false};
    for (uint32_t k = 0; n && k < question->n_goals && !made.needs_top; k++) {
        gfp_top_goal goal = question->goal(task, question->user, k, made.min_count);
        made.needs_top = !gfp_unless_too_large(task, try_itemsets, &goal);
    }
    task->run->call->message[0] = '\0';
    gfp_free(found);
    gfp_arena_rewind(task, mark);
    return made;
}

/* The format takes one text, which comes first. A rough question is one that `top` does not free
 * from mining at a threshold. */
static wording advice(gfp_task *task, const gfp_question *question, const char *cause,
                      proposal made) {
    long long max_results = task->run->max_results;
    bool of_itemsets = question->form == GFP_TOP_ITEMSETS;
    char threshold[200] = "", with_top[48] = "", top[100] = "";
    if (made.needs_top)
        snprintf(with_top, sizeof with_top, " with {top=%lld}",
                 GFP_MIN(PROPOSED_RESULTS, max_results));
    if (made.min_count)
        snprintf(threshold, sizeof threshold, "{min_count=%lld}%s gives %s%s %s%s",
                 (long long)made.min_count, with_top,
                 !made.is_complete    ? "some"
                 : question->is_rough ? "at most "
                                      : "",
                 made.is_complete ? gfp_format_count((int64_t)made.n_results).text : "",
                 noun_of(question), made.is_complete && made.n_results == 1 ? "" : "s");
    if (!made.min_count || !question->is_rough)
        snprintf(top, sizeof top, "%s{top=%lld}%s gives the %s with no threshold",
                 made.min_count ? ", or " : "", GFP_MIN(PROPOSED_TOP, max_results),
                 of_itemsets ? "" : " with {by=p_value}", of_itemsets ? "most frequent" : "best");
    wording out;
    snprintf(out.text, sizeof out.text, "%%s%s %s%s.", cause, threshold, top);
    return out;
}

static _Noreturn void fail_for_threshold(gfp_task *task, const gfp_question *question) {
    const char *cause = question->form == GFP_TOP_CLASS_RULES
                            ? "Give exactly one of {min_support}, {min_count}, {min_class_support}:"
                            : "Give exactly one of {min_support}, {min_count}:";
    gfp_fail(task, GFP_BAD_ARGUMENT,
             advice(task, question, cause, propose(task, question, BUDGET_ON_FAILURE)).text,
             question->top && question->top != INT64_MAX
                 ? "Only a ranking by p_value or leverage needs no threshold. "
                 : "");
}

static _Noreturn void fail_for_limit(gfp_task *task, const gfp_question *question) {
    char message[sizeof task->run->call->message];
    memcpy(message, task->run->call->message, sizeof message);
    proposal made = propose(task, question, BUDGET_ON_FAILURE);
    if (!made.needs_top && (made.min_count <= question->min_count || !made.is_complete))
        made.min_count = 0;
    /* `top` is no advice to a call that had it. */
    if (!made.min_count && question->top && question->top <= task->run->max_results)
        gfp_fail(task, GFP_LIMIT, "%s", message);
    gfp_fail(task, GFP_LIMIT, advice(task, question, "", made).text, message);
}

static void tell_unknown(gfp_task *task, const gfp_question *question) {
    wording out;
    bool has_names = question->items->names.offsets && question->items->names.size;
    gfp_span example = has_names ? gfp_text_at(&question->items->names, 0) : gfp_span_of("");
    snprintf(out.text, sizeof out.text,
             "No %s was found, as {%s} has an item that the data lacks: %s", noun_of(question),
             question->unknown,
             has_names ? "give items as results show them, such as '%.*s'."
                       : "check its spelling and its type.%.*s");
    gfp_note(task, out.text, GFP_QUOTE(example));
}

static void tell_empty(gfp_task *task, const gfp_question *question) {
    if (question->items->matrix->n_items == 0) return;
    if (question->unknown) return tell_unknown(task, question);
    proposal made = question->min_count > 1 ? propose(task, question, BUDGET_ON_EMPTY)
                                            : (proposal){.is_complete = true};
    bool is_too_high = question->is_rough ? made.min_count && made.min_count < question->min_count
                                          : made.found_any;
    if (is_too_high)
        gfp_note(task, advice(task, question, " was found at this threshold:", made).text,
                 question->form == GFP_TOP_ITEMSETS ? "No itemset" : "No rule");
    else if (question->form == GFP_TOP_ITEMSETS)
        gfp_note(task, "No itemset meets the options: loosen {containing}, {min_len}, {max_len} "
                       "or {kind}.");
    else if (question->is_rough || !made.is_complete)
        gfp_note(task, "No rule meets the options: lower the threshold or {min_confidence}, or "
                       "loosen another filter.");
    else
        gfp_note(task, "No rule meets the options at any threshold: lower {min_confidence} or "
                       "{min_lift}, or loosen another filter.");
}

gfp_result *gfp_answer(gfp_task *task, const gfp_question *question) {
    if (question->lacks_threshold) fail_for_threshold(task, question);
    int64_t max_results = task->run->max_results;
    gfp_result *result = gfp_unless_too_large(task, question->mine, question->user);
    task->run->max_results = max_results;
    if (!result) fail_for_limit(task, question);
    if (result->sets.size == 0) tell_empty(task, question);
    return result;
}
