#include "write/phrases.h"

#include <math.h>

#include "util/text.h"

void gfp_put_items(gfp_output *out, const gfp_result *result, size_t set, const char *between,
                   gfp_text_putter put) {
    for (uint32_t k = 0; k < gfp_list_length(&result->sets, set); k++) {
        if (k) gfp_put_string(out, between);
        put(out, gfp_text_at(&result->names, gfp_list_at(&result->sets, set)[k]));
    }
}

gfp_digits gfp_fixed_point(double value, int decimals, const char *unit) {
    gfp_digits out = {"-"};
    if (!(value >= 0 && value < 1e12)) return out;
    int64_t scale = llround(pow(10, decimals)), scaled = llround(value * (double)scale);
    char *point = gfp_put_digits(out.text, (uint64_t)(scaled / scale));
    /* The leading 1 keeps the zeros after the point, which then takes its place. */
    strcpy(gfp_put_digits(point, (uint64_t)(scale + scaled % scale)), unit);
    *point = '.';
    return out;
}

gfp_digits gfp_percent(double share, int decimals) {
    return gfp_fixed_point(100 * share, decimals, "%");
}

gfp_span gfp_consequent_of(const gfp_result *result, size_t rule) {
    return gfp_text_at(&result->consequent_names, result->consequent[rule]);
}

/* Only none is 0%, and only all is 100%. */
static void put_share(gfp_output *out, int64_t part, int64_t whole) {
    double percent = 100 * (double)part / (double)GFP_MAX(whole, 1),
           edge = fmin(percent, 100 - percent);
    if (edge > 0 && edge < 0.01)
        return gfp_put_string(out, percent < 50 ? "under 0.01%" : "over 99.99%");
    if (edge > 0 && edge < 1)
        return gfp_put_string(out, gfp_fixed_point(percent, edge < 0.1 ? 2 : 1, "%").text);
    gfp_put_integer(out, llround(percent)), gfp_put_string(out, "%");
}

static void put_cases(gfp_output *out, const gfp_result *rules, gfp_text_putter put) {
    gfp_span name = gfp_text_at(&rules->consequent_names, 0);
    if (gfp_is_one_of(name, "true|1")) return gfp_put_string(out, "positive cases");
    gfp_put_string(out, "\u201C"), put(out, name), gfp_put_string(out, "\u201D cases");
}

void gfp_put_headline(gfp_output *out, const gfp_result *rules, gfp_text_putter put) {
    size_t n = rules->sets.size;
    gfp_put_string(out, n ? gfp_format_count((int64_t)n).text : "No");
    gfp_put_string(out, n > 1 ? " rules" : " rule");
    if (rules->covered && n) {
        gfp_put_string(out, n > 1 ? " cover " : " covers ");
        put_share(out, rules->covered[n - 1], rules->consequent_count[0]);
        gfp_put_string(out, " of "), put_cases(out, rules, put);
        if (!rules->reached) return;
        gfp_put_string(out, " in "), put_share(out, rules->reached[n - 1], rules->total);
        return gfp_put_string(out, " of rows");
    }
    if (rules->classes.size == 1)
        gfp_put_string(out, " for "), put_cases(out, rules, put);
    else
        gfp_put_string(out,
                       rules->classes.size ? " for several outcomes" : " about what goes together");
    gfp_put_string(out, " in "), gfp_put_string(out, gfp_format_count(rules->total).text);
    gfp_put_string(out, rules->total == 1 ? " row" : " rows");
}
