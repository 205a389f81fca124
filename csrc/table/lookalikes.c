#include "table/lookalikes.h"

#include <math.h>
#include <stdlib.h>

#include "util/text.h"

#define DIGITS "0123456789"
#define MAX_CHOICES 100
#define LONGEST_MARK 4
/* With more different values, a column named rev is more likely revenue than a revision. */
#define MAX_VERSIONS 200

/* A digest has values that stand for others, and values that no row is counted for. */
static bool is_telling(const gfp_column *column, uint32_t value) {
    return column->counts[value] && !(column->kinds[value] & GFP_MERGED);
}

/* Programs write numbers with a fixed count of decimals, or else with no zero at the end. */
uint32_t gfp_find_version(gfp_task *task, const gfp_column *column, bool is_named) {
    uint32_t longest = GFP_NONE, ends_in_zero = GFP_NONE;
    size_t fewest = SIZE_MAX, most = 0, n_values = 0;
    for (uint32_t value = 0; is_named && value < column->values.size; value++)
        is_named = (n_values += is_telling(column, value)) <= MAX_VERSIONS;
    for (uint32_t value = 0; value < column->values.size; value++) {
        if (!is_telling(column, value) || column->kinds[value] == GFP_KIND_TEXT) continue;
        gfp_span text = gfp_text_at(&column->values, value);
        size_t point = strspn(text.bytes, DIGITS);
        if (point && point == text.size) continue;
        if (!point || text.bytes[point] != '.') return GFP_NONE;
        size_t n_decimals = strspn(text.bytes + point + 1, DIGITS);
        bool is_padded = n_decimals > 1 && text.bytes[point + 1] == '0';
        if (point + 1 + n_decimals != text.size || (!is_named && (is_padded || n_decimals > 2)))
            return GFP_NONE;
        if (n_decimals > most) longest = value;
        if (n_decimals > 1 && text.bytes[text.size - 1] == '0') ends_in_zero = value;
        fewest = GFP_MIN(fewest, n_decimals);
        most = GFP_MAX(most, n_decimals);
    }
    if (is_named)
        return ends_in_zero != GFP_NONE ? ends_in_zero : fewest < most ? longest : GFP_NONE;
    if (ends_in_zero == GFP_NONE || fewest == most) return GFP_NONE;
    /* 2.5 beside 2.50 may be typed prices. Such twins have a note of their own. */
    gfp_dictionary *numbers = gfp_dictionary_new(task, task);
    bool has_twins = false;
    for (uint32_t value = 0; value < column->values.size && !has_twins; value++) {
        if (!is_telling(column, value) || isnan(column->numbers[value])) continue;
        size_t before = gfp_dictionary_texts(numbers).size;
        gfp_span key = {(const char *)(column->numbers + value), sizeof(double)};
        has_twins = gfp_intern(task, numbers, key) < before;
    }
    gfp_free(numbers);
    return has_twins ? GFP_NONE : ends_in_zero;
}

typedef struct {
    bool is_first[MAX_CHOICES], is_later[MAX_CHOICES];
    size_t n_singles, most;
} choices;

/* Adds distinct small numbers with commas between them. Returns how many, or 0 for other text. */
static size_t add_choices(choices *seen, const char *text) {
    int members[MAX_CHOICES];
    for (size_t n = 0;; text += 1 + (text[1] == ' ')) {
        size_t n_digits = strspn(text, DIGITS);
        if (n_digits == 0 || n_digits > 2 || (n_digits == 2 && text[0] == '0')) return 0;
        int member = n_digits == 1 ? text[0] - '0' : 10 * (text[0] - '0') + text[1] - '0';
        for (size_t k = 0; k < n; k++)
            if (members[k] == member) return 0;
        (n ? seen->is_later : seen->is_first)[member] = true;
        members[n++] = member;
        text += n_digits;
        if (*text != ',') return *text ? 0 : n;
    }
}

/* Decimals would include 1,1 or 2,0, or have digits after the comma that never stand before it. */
uint32_t gfp_find_choices(const gfp_column *column) {
    if (column->reading) return GFP_NONE;
    choices seen = {0};
    uint32_t example = GFP_NONE;
    for (uint32_t value = 0; value < column->values.size; value++) {
        if (!is_telling(column, value)) continue;
        size_t n = add_choices(&seen, gfp_text_at(&column->values, value).bytes);
        if (n == 0) return GFP_NONE;
        if (n > 1 && (example == GFP_NONE || n == 2)) example = value;
        seen.n_singles += n == 1;
        seen.most = GFP_MAX(seen.most, n);
    }
    if (seen.most > 2) return seen.n_singles ? example : GFP_NONE;
    bool are_halves = true;
    for (int member = 0; member < MAX_CHOICES; member++) {
        if (!seen.is_later[member]) continue;
        if (!seen.is_first[member] || member == 0) return GFP_NONE;
        are_halves &= member == 5;
    }
    return seen.n_singles > 1 && !are_halves ? example : GFP_NONE;
}

uint32_t gfp_find_footnote(const gfp_column *column) {
    for (uint32_t value = 0; value < column->values.size; value++)
        if (column->kinds[value] == (GFP_KIND_NUMBER | GFP_DECORATED | GFP_VERY_DOUBTFUL) &&
            gfp_footnote_of(gfp_text_at(&column->values, value)).size)
            return value;
    return GFP_NONE;
}

uint32_t gfp_find_marked_number(const gfp_column *column) {
    uint32_t example = GFP_NONE;
    size_t n_marked = 0, n_others = 0;
    for (uint32_t value = 0; value < column->values.size; value++) {
        if (!is_telling(column, value) || gfp_scale_of(column->kinds[value]) == GFP_TYPE_NUMBER)
            continue;
        gfp_span text = gfp_text_at(&column->values, value);
        size_t before = gfp_place_of_any(text, DIGITS);
        size_t n_digits = strspn(text.bytes + before, DIGITS ".,");
        bool is_marked = n_digits && n_digits < text.size && text.size - n_digits <= LONGEST_MARK;
        if (is_marked) example = value;
        n_marked += is_marked;
        n_others += !is_marked;
    }
    return n_marked > n_others ? example : GFP_NONE;
}

/* The first and last part of a date, if both have two digits and the last could be a day. */
static bool has_short_ends(const char *date, int ends[2]) {
    if (strspn(date, DIGITS) != 2 || !date[2]) return false;
    const char *last = strchr(date + 3, date[2]);
    if (!last || strspn(++last, DIGITS) != 2) return false;
    ends[0] = atoi(date);
    ends[1] = atoi(last);
    return strtol(date + 3, NULL, 10) <= 12 && ends[1] >= 1 && ends[1] <= 31;
}

uint32_t gfp_find_year_first(const gfp_column *column) {
    uint32_t example = GFP_NONE;
    bool is_seen[2][100] = {{false}};
    size_t n_distinct[2] = {0, 0};
    for (uint32_t value = 0; value < column->values.size; value++) {
        if (!is_telling(column, value) || gfp_scale_of(column->kinds[value]) != GFP_TYPE_TIME)
            continue;
        int ends[2];
        if (!has_short_ends(gfp_text_at(&column->values, value).bytes, ends)) return GFP_NONE;
        for (int k = 0; k < 2; k++) {
            n_distinct[k] += !is_seen[k][ends[k]];
            is_seen[k][ends[k]] = true;
        }
        if (example == GFP_NONE || ends[0] != ends[1]) example = value;
    }
    if (example == GFP_NONE) return example;
    /* With dots, the day nearly always comes first. */
    bool has_dots = gfp_text_at(&column->values, example).bytes[2] == '.';
    return n_distinct[0] + has_dots <= n_distinct[1] ? example : GFP_NONE;
}
