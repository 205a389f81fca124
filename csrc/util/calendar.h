/* Dates, times and durations as text. All are in microseconds, and times count from 1970. */
#ifndef GFP_CALENDAR_H
#define GFP_CALENDAR_H

#include "util/number.h"

#define GFP_SECOND 1e6
#define GFP_DAY 86400e6

typedef struct {
    double month_first, day_first; /* local time; NaN if it cannot be read that way */
    double zone;                   /* how far ahead of UTC; NaN for none */
} gfp_time;

/* False unless the text is a date, perhaps with a time of day and a zone. */
bool gfp_parse_time(gfp_span text, gfp_time *time);
/* Only 2024-03-31T09:30:15.25Z and its like, which programs write by the million. */
bool gfp_parse_timestamp(gfp_span text, gfp_time *time);
/* 2024-03-31, 2024-03-31 10:00:00 or 2024-03-31 10:00:00+02:00. `zone` may be NaN. */
gfp_digits gfp_format_time(double local, double zone);

/* Such as 3 days 01:30:00, 12:30, PT90M or 1h 30m; otherwise NaN. */
double gfp_parse_duration(gfp_span text);
gfp_digits gfp_format_duration(double duration);

/* The roundest time or duration above `low` and not above `high`. */
double gfp_round_time_between(double low, double high, bool has_calendar);
/* The hour, the weekday from Monday as 0, or the month from 1. */
int gfp_part_of(double local, gfp_part part);
/* The number of a weekday's or a month's English name, or -1. */
int gfp_part_named(gfp_span name, gfp_part part);
const char *gfp_weekday_name(int weekday);

#endif
