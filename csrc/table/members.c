#include "table/members.h"

#include "util/text.h"

#define TELLING_VALUES 2000

static bool take_brackets(gfp_span *text) {
    if (gfp_is_one_of(*text, "set()|frozenset()")) return text->size = 0, true;
    if (gfp_ends_with(*text, "})") && gfp_take(text, "frozenset(")) text->size--;
    const char *open = text->size >= 2 && text->bytes[0] ? strchr("[]{}()", text->bytes[0]) : NULL;
    if (!open || !strchr("[{(", *open) || text->bytes[text->size - 1] != open[1]) return false;
    gfp_span inside = gfp_trim((gfp_span){text->bytes + 1, text->size - 2});
    /* (red) wine, tea (green) is no tuple. */
    if (*open == '(' && inside.size && inside.bytes[0] != '\'' && inside.bytes[0] != '"')
        return false;
    return *text = inside, true;
}

/* Undoes quotes and escapes in `room`, which is as long as the text. */
static gfp_span take_member(gfp_span *text, char separator, bool is_printed, char *room,
                            bool *had_padding) {
    *text = gfp_trim(*text);
    char quote = is_printed && text->size && strchr("'\"", text->bytes[0]) ? text->bytes[0] : 0,
         *out = room;
    const char *at = text->bytes + (quote != 0), *end = text->bytes + text->size;
    while (at < end && *at != (quote ? quote : separator)) {
        uint32_t code;
        const char *after = at + 1;
        if (!quote || *at != '\\' || after == end)
            *out++ = *at++;
        else if (gfp_take_escape(&after, &code))
            out = gfp_put_utf8(out, code), at = after;
        else
            *out++ = at[1], at += 2;
    }
    at += at < end && quote;
    /* NumPy prints its strings with no commas between them. */
    while (at < end && *at == ' ') at++;
    at += at < end && *at == separator;
    *text = gfp_span_from(*text, (size_t)(GFP_MIN(at, end) - text->bytes));
    gfp_span member = gfp_trim((gfp_span){room, (size_t)(out - room)});
    *had_padding |= quote && member.size < (size_t)(out - room);
    return is_printed && !quote && gfp_is_one_of(member, "none|null|nan") ? gfp_span_of("")
                                                                          : member;
}

gfp_members *gfp_members_of(gfp_task *task, void *owner, const gfp_column *column, size_t n_values,
                            char separator) {
    gfp_members *members = GFP_NEW(task, owner, gfp_members, 1);
    gfp_list_builder *lists = gfp_list_builder_new(task, members);
    GFP_VECTOR(uint32_t) last_value = {0};
    members->names = gfp_dictionary_new(task, members);
    for (uint32_t value = 0; value < n_values; value++) {
        gfp_mark mark = gfp_arena_mark(task);
        gfp_digits digits;
        gfp_span rest = gfp_cell_text(gfp_cell_at(column, value), &digits);
        bool is_printed = take_brackets(&rest);
        char *room = GFP_PUSH(task, char, rest.size + 8);
        while (rest.size) {
            gfp_span name = take_member(&rest, is_printed ? ',' : separator, is_printed, room,
                                        &members->had_padding);
            if (name.size == 0) continue;
            uint32_t member = gfp_intern(task, members->names, name);
            if (member == last_value.size) GFP_APPEND(task, members, last_value, GFP_NONE);
            if (last_value.at[member] != value) gfp_list_push(task, lists, member);
            last_value.at[member] = value;
            gfp_poll(task, 50);
        }
        gfp_list_end(task, lists);
        gfp_arena_rewind(task, mark);
    }
    members->of_value = gfp_lists_of(lists);
    return members;
}

char gfp_list_separator(const gfp_column *column) {
    if (column->type == GFP_TYPE_LIST) return 0;
    char best = 0;
    int64_t most = 0;
    for (const char *separator = "|;,"; *separator; separator++) {
        int64_t n_rows = 0;
        for (uint32_t value = 0; value < column->values.size; value++) {
            gfp_span text = gfp_text_at(&column->values, value);
            if (memchr(text.bytes, *separator, text.size) && !take_brackets(&text))
                n_rows += column->counts[value];
        }
        if (n_rows > most) most = n_rows, best = *separator;
    }
    return best;
}

static bool have_several_lengths(const gfp_lists *lists) {
    uint32_t first = 0;
    for (size_t k = 0; k < lists->size; k++) {
        if (first && gfp_list_length(lists, k) && gfp_list_length(lists, k) != first) return true;
        if (!first) first = gfp_list_length(lists, k);
    }
    return false;
}

/* Pairs of bare numbers may be intervals or places. */
bool gfp_holds_printed_lists(gfp_task *task, const gfp_column *column) {
    bool has_quotes = false;
    for (uint32_t value = 0; value < column->values.size; value++) {
        gfp_span text = gfp_text_at(&column->values, value);
        if (column->kinds[value] & GFP_MERGED || !column->counts[value]) continue;
        bool is_record = gfp_starts_with(text, "{") && gfp_place_of(text, ":") < text.size;
        if (!take_brackets(&text) || is_record || gfp_starts_with(text, "{") ||
            gfp_starts_with(text, "["))
            return false;
        has_quotes |= gfp_starts_with(text, "'") || gfp_starts_with(text, "\"");
    }
    if (has_quotes) return true;
    gfp_members *members = gfp_members_of(task, task, column, column->values.size, ',');
    bool varies = have_several_lengths(&members->of_value);
    gfp_free(members);
    return varies;
}

bool gfp_seems_to_hold_lists(gfp_task *task, const gfp_column *column) {
    gfp_column head = *column;
    size_t n = head.values.size = GFP_MIN(column->values.size, TELLING_VALUES);
    gfp_members *members = gfp_members_of(task, task, &head, n, gfp_list_separator(&head));
    size_t n_cells = members->of_value.offsets[n],
           n_names = gfp_dictionary_texts(members->names).size;
    bool seems =
        have_several_lengths(&members->of_value) && 2 * n_cells >= 3 * n && 2 * n_names <= n_cells;
    gfp_free(members);
    return seems;
}
