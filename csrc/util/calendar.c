#include "util/calendar.h"

#include <math.h>
#include <stdio.h>

#include "util/text.h"

static const char *const months[] = {"January",   "February", "March",    "April",
                                     "May",       "June",     "July",     "August",
                                     "September", "October",  "November", "December"};
static const char *const weekdays[] = {"Monday", "Tuesday",  "Wednesday", "Thursday",
                                       "Friday", "Saturday", "Sunday"};

/* ---- The calendar --------------------------------------------------------------------------- */

typedef struct {
    int year, month, day;
} date;

static int days_in(int year, int month) {
    bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return month == 2 ? 28 + is_leap : 30 + (month + month / 8) % 2;
}

static double start_of_year(int year) {
    double past = year - 1;
    return 365 * past + floor(past / 4) - floor(past / 100) + floor(past / 400) - 719162;
}

static inline double time_of(date of) {
    if (of.year < 1 || of.month < 1 || of.month > 12 || of.day < 1 ||
        of.day > days_in(of.year, of.month))
        return NAN;
    /* A year that starts in March has its leap day last, and 153 days in every five months. */
    int year = of.year - (of.month <= 2), month = (of.month + 9) % 12;
    int days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + of.day;
    return (days - 719469) * GFP_DAY;
}

static date date_of(double time) {
    double day = fmax(fmin(floor(time / GFP_DAY), 1e8), -1e8);
    date found = {1969 + (int)floor(day / 365.2425), 1, 1};
    while (start_of_year(found.year + 1) <= day) found.year++;
    found.day += (int)(day - start_of_year(found.year));
    for (; found.day > days_in(found.year, found.month); found.month++)
        found.day -= days_in(found.year, found.month);
    return found;
}

static double remainder_of(double number, double period) {
    double rest = fmod(number, period);
    return rest < 0 ? rest + period : rest;
}

int gfp_part_of(double local, gfp_part part) {
    if (!isfinite(local)) return -1;
    if (part == GFP_HOUR) return (int)(remainder_of(local, GFP_DAY) / (3600 * GFP_SECOND));
    return part == GFP_MONTH ? date_of(local).month
                             : (int)remainder_of(floor(local / GFP_DAY) + 3, 7);
}

int gfp_part_named(gfp_span name, gfp_part part) {
    int n = part == GFP_MONTH ? 12 : part == GFP_WEEKDAY ? 7 : 0;
    for (int k = 0; name.size >= 3 && k < n; k++) {
        gfp_span full = gfp_span_of(part == GFP_MONTH ? months[k] : weekdays[k]);
        if (name.size <= full.size && gfp_equal_folded(name, gfp_span_to(full, name.size)))
            return k + (part == GFP_MONTH);
    }
    return -1;
}

const char *gfp_weekday_name(int weekday) {
    static const char names[][4] = {"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"};
    return names[weekday];
}

double gfp_round_time_between(double low, double high, bool has_calendar) {
    static const double seconds[] = {86400, 43200, 21600, 3600, 1800, 900,  300,
                                     60,    30,    10,    1,    0.1,  0.01, 0.001};
    date last = date_of(high);
    for (int k = 0; has_calendar && k < 2; k++) {
        double start = time_of((date){last.year, k ? last.month : 1, 1});
        if (start > low && start <= high) return start;
    }
    for (size_t k = 0; k < GFP_COUNT_OF(seconds); k++) {
        double rounded = high - remainder_of(high, round(seconds[k] * GFP_SECOND));
        if (rounded > low) return rounded;
    }
    return high;
}

/* ---- Reading -------------------------------------------------------------------------------- */

/* A whole number of `least` to `most` digits, or -1. */
static int take_whole(gfp_span *text, size_t least, size_t most) {
    size_t n = 0;
    int number = 0;
    for (; n < text->size && n < most && gfp_is_digit(text->bytes[n]); n++)
        number = 10 * number + text->bytes[n] - '0';
    if (n < least) return -1;
    *text = gfp_span_from(*text, n);
    return number;
}

static gfp_span take_letters(gfp_span *text) {
    size_t n = 0;
    while (n < text->size && (text->bytes[n] | 32) >= 'a' && (text->bytes[n] | 32) <= 'z') n++;
    gfp_span word = gfp_span_to(*text, n);
    *text = gfp_span_from(*text, n);
    return word;
}

static void skip_any(gfp_span *text, const char *characters) {
    while (text->size && text->bytes[0] && strchr(characters, text->bytes[0]))
        *text = gfp_span_from(*text, 1);
}

static bool take_word(gfp_span *text, const char *words) {
    if (!text->size) return false;
    gfp_span rest = *text;
    skip_any(&rest, " \xE2\x80\xAF");
    return gfp_is_one_of(take_letters(&rest), words) && (*text = rest, true);
}

/* Two digits mean a year from 1969 to 2068, as in POSIX. */
static int take_year(gfp_span *text) {
    int year = take_whole(text, 4, 4);
    if (year >= 0) return year;
    year = take_whole(text, 2, 2);
    return year < 0 ? -1 : year + (year < 69 ? 2000 : 1900);
}

/* 4 Mar 2021, 04-Mar-21, 04MAR2021 or March 4th, 2021. */
static double take_named_date(gfp_span *text) {
    date found = {.day = take_whole(text, 1, 2)};
    if (found.day >= 0) take_word(text, "st|nd|rd|th"), skip_any(text, " .-/");
    if ((found.month = gfp_part_named(take_letters(text), GFP_MONTH)) < 0) return NAN;
    skip_any(text, " .,-/");
    if (found.day < 0) {
        found.day = take_whole(text, 1, 2);
        take_word(text, "st|nd|rd|th");
        if (!text->size || gfp_is_digit(text->bytes[0])) return NAN;
        skip_any(text, " ,-/");
    }
    found.year = take_year(text);
    return time_of(found);
}

/* Returns whether the order of day and month is plain from the form alone. */
static bool take_date(gfp_span *text, gfp_time *time) {
    gfp_span rest = *text;
    int year = take_whole(&rest, 4, 4), first = year < 0 ? take_whole(&rest, 1, 2) : 0;
    char mark[2] = {rest.size && first >= 0 ? rest.bytes[0] : 0, 0};
    int second =
        *mark && strchr("-/.", *mark) && gfp_take(&rest, mark) ? take_whole(&rest, 1, 2) : -1;
    if (second < 0 || !gfp_take(&rest, mark)) {
        time->month_first = time->day_first = take_named_date(text);
        return true;
    }
    bool is_padded = text->size - rest.size == 6;
    *text = rest;
    if (year >= 0) {
        time->month_first = time->day_first = time_of((date){year, second, take_whole(text, 1, 2)});
        /* Hungary and Korea end a date with a dot. */
        if (*mark == '.') gfp_take(text, mark);
        return true;
    }
    year = take_year(text);
    /* 1.2.10 is a version, and 1-2-10 a code. */
    if (rest.size - text->size == 2 && *mark != '/' && !is_padded) year = -1;
    time->day_first = time_of((date){year, second, first});
    time->month_first = *mark == '.' ? time->day_first : time_of((date){year, first, second});
    return *mark == '.';
}

/* 9:30, 09:30:15.25 or 9:30 PM; otherwise NaN. */
static double take_clock(gfp_span *text, size_t hour_digits) {
    int hours = take_whole(text, 1, hour_digits),
        minutes = hours >= 0 && gfp_take(text, ":") ? take_whole(text, 2, 2) : -1;
    bool has_seconds = gfp_take(text, ":");
    int seconds = has_seconds ? take_whole(text, 2, 2) : 0;
    if (minutes < 0 || minutes > 59 || seconds < 0 || seconds > 60) return NAN;
    double fraction = 0;
    if (has_seconds && (gfp_take(text, ".") || gfp_take(text, ",")))
        for (int place = 100000, digit; (digit = take_whole(text, 1, 1)) >= 0; place /= 10)
            fraction += digit * place;
    if (hours <= 12 && take_word(text, "am"))
        hours %= 12;
    else if (hours <= 12 && take_word(text, "pm"))
        hours = hours % 12 + 12;
    return ((hours * 60.0 + minutes) * 60 + seconds) * GFP_SECOND + fraction;
}

static double take_zone(gfp_span *text) {
    bool is_named = take_word(text, "z|utc|gmt");
    gfp_span rest = gfp_trim(*text);
    int sign = gfp_take(&rest, "+")   ? 1
               : gfp_take(&rest, "-") ? -1
                                      : 0,
        hours = take_whole(&rest, 2, 2);
    if (!sign || hours < 0 || hours > 23) return is_named ? 0 : NAN;
    gfp_take(&rest, ":");
    int minutes = take_whole(&rest, 2, 2);
    *text = rest;
    return sign * (hours * 60 + GFP_MAX(minutes, 0)) * 60 * GFP_SECOND;
}

/* -1 unless both are digits. */
static inline int two_digits(const char *at) {
    return gfp_is_digit(at[0]) && gfp_is_digit(at[1]) ? 10 * (at[0] - '0') + at[1] - '0' : -1;
}

bool gfp_parse_timestamp(gfp_span text, gfp_time *time) {
    const char *at = text.bytes;
    if (text.size < 19 || at[4] != '-' || at[7] != '-' || (at[10] != 'T' && at[10] != ' ') ||
        at[13] != ':' || at[16] != ':')
        return false;
    int century = two_digits(at), year = two_digits(at + 2), hours = two_digits(at + 11),
        minutes = two_digits(at + 14), seconds = two_digits(at + 17), fraction = 0;
    if ((century | year | hours | minutes | seconds) < 0 || hours > 23 || minutes > 59 ||
        seconds > 59)
        return false;
    size_t end = 19;
    if (end < text.size && at[end] == '.') {
        static const int places[] = {100000, 10000, 1000, 100, 10, 1};
        for (end++; end < text.size && gfp_is_digit(at[end]); end++)
            fraction += end < 26 ? (at[end] - '0') * places[end - 20] : 0;
    }
    gfp_span rest = gfp_span_from(text, end);
    time->zone = rest.size ? take_zone(&rest) : NAN;
    double day = time_of((date){100 * century + year, two_digits(at + 5), two_digits(at + 8)});
    time->month_first = time->day_first =
        day + (((hours * 60 + minutes) * 60 + seconds) * GFP_SECOND + fraction);
    return !rest.size && !isnan(day);
}

bool gfp_parse_time(gfp_span text, gfp_time *time) {
    if (gfp_parse_timestamp(text, time)) return true;
    gfp_span rest = text;
    if (gfp_part_named(take_letters(&rest), GFP_WEEKDAY) >= 0) skip_any(&rest, " ,"), text = rest;
    bool is_plain = take_date(&text, time);
    time->zone = NAN;
    if (isnan(time->month_first) && isnan(time->day_first)) return false;
    if (text.size == 0) return true;
    if (gfp_is_digit(text.bytes[0])) return false;
    skip_any(&text, " T,:");
    double clock = take_clock(&text, 2);
    time->month_first += clock, time->day_first += clock;
    /* A cell has room for two readings or for a zone, not both. */
    if (is_plain) time->zone = take_zone(&text);
    return clock <= GFP_DAY && text.size == 0;
}

static double unit_named(gfp_span name) {
    static const struct {
        const char *names;
        double size;
    } units[] = {{"w|week|weeks", 7 * GFP_DAY},
                 {"d|day|days", GFP_DAY},
                 {"h|hr|hrs|hour|hours", 3600 * GFP_SECOND},
                 {"m|min|mins|minute|minutes", 60 * GFP_SECOND},
                 {"s|sec|secs|second|seconds", GFP_SECOND},
                 {"ms", 1000},
                 {"us", 1}};
    for (size_t k = 0; name.size && k < GFP_COUNT_OF(units); k++)
        if (gfp_is_one_of(name, units[k].names)) return units[k].size;
    return NAN;
}

/* A number and its unit. In ISO's form, the T that starts the hours may follow. */
static double take_amount(gfp_span *text, bool is_iso) {
    size_t n = 0;
    while (n < text->size && (gfp_is_digit(text->bytes[n]) || text->bytes[n] == '.')) n++;
    gfp_span digits = gfp_span_to(*text, n);
    while (digits.size > 1 && digits.bytes[0] == '0' && gfp_is_digit(digits.bytes[1]))
        digits = gfp_span_from(digits, 1);
    *text = gfp_trim(gfp_span_from(*text, n));
    gfp_span unit = n ? take_letters(text) : digits;
    if (is_iso)
        gfp_take_end(&unit, "T");
    else if (unit.size == 1 && unit.bytes[0] < 'a')
        return NAN; /* 5M, 10W and 3D are other things */
    return round(gfp_parse_number(digits, '.') * unit_named(unit));
}

double gfp_parse_duration(gfp_span text) {
    double sign = gfp_take(&text, "-") ? -1 : 1, total = 0;
    bool is_iso = gfp_take(&text, "P");
    /* Before the T, an M is a month, which has no one length. */
    if (is_iso && gfp_place_of(text, "M") < gfp_place_of(text, "T")) return NAN;
    if (is_iso) gfp_take(&text, "T");
    if (text.size == 0 || !gfp_is_digit(text.bytes[0])) return NAN;
    while (text.size && !isnan(total)) {
        gfp_span rest = text;
        double clock = take_clock(&rest, 5);
        /* Python and pandas write -1 day, 23:00:00 for an hour less than nothing. */
        if (!isnan(clock))
            return rest.size ? NAN : total ? sign * total + clock : sign * clock + 0.0;
        total += take_amount(&text, is_iso);
        skip_any(&text, " ,+");
    }
    return sign * total + 0.0;
}

/* ---- Writing -------------------------------------------------------------------------------- */

static void append_clock(gfp_digits *out, const char *before, double since_midnight) {
    int seconds = (int)(since_midnight / GFP_SECOND);
    size_t size = strlen(out->text);
    size += (size_t)snprintf(out->text + size, sizeof out->text - size, "%s%02d:%02d:%02d.%06d",
                             before, seconds / 3600 % 24, seconds / 60 % 60, seconds % 60,
                             (int)fmod(since_midnight, GFP_SECOND));
    while (out->text[size - 1] == '0') size--;
    out->text[size - (out->text[size - 1] == '.')] = '\0';
}

gfp_digits gfp_format_time(double local, double zone) {
    if (!isfinite(local)) return gfp_format_number(local);
    gfp_digits out;
    date day = date_of(local);
    snprintf(out.text, sizeof out.text, "%04d-%02d-%02d", day.year, day.month, day.day);
    double clock = remainder_of(local, GFP_DAY);
    if (clock > 0 || !isnan(zone)) append_clock(&out, " ", clock);
    if (isnan(zone)) return out;
    int minutes = (int)fmod(fabs(zone) / (60 * GFP_SECOND), 1440);
    size_t size = strlen(out.text);
    snprintf(out.text + size, sizeof out.text - size, "%c%02d:%02d", zone < 0 ? '-' : '+',
             minutes / 60, minutes % 60);
    return out;
}

gfp_digits gfp_format_duration(double duration) {
    if (!isfinite(duration)) return gfp_format_number(duration);
    gfp_digits out = {{0}};
    if (fabs(duration) < GFP_DAY)
        return append_clock(&out, duration < 0 ? "-" : "", fabs(duration)), out;
    double clock = remainder_of(duration, GFP_DAY);
    snprintf(out.text, sizeof out.text, "%d days",
             (int)fmax(fmin(round((duration - clock) / GFP_DAY), 1e9), -1e9));
    if (clock > 0) append_clock(&out, duration < 0 ? " +" : " ", clock);
    return out;
}
