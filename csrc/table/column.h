/* Making the columns of a table. gfp_private.h describes one. */
#ifndef GFP_COLUMN_H
#define GFP_COLUMN_H

#include "table/cell.h"
#include "util/dictionary.h"

/* Beyond this many distinct texts or quantities, guesses look at a sample of them. */
#define GFP_SAMPLED_VALUES 32768

/* Among the bits of `written`, which add up over the parts of a column: some part had values that
 * were no narrow floats. It cancels GFP_WAS_FLOAT32, and no coding keeps it. */
#define GFP_WAS_NO_FLOAT32 0x40000000u

/* How a source's texts are read. */
typedef struct {
    const gfp_dictionary *missing;

    gfp_reading reading;    /* of numbers, if it is stated */
    bool lists_missing;     /* the user did, so a number may be among them */
    bool has_typed_numbers; /* they were printed with a decimal point, whatever the texts have */
} gfp_cell_style;

/* The texts of a missing cell: `listed` and the empty one, or the usual ones for NULL. */
gfp_dictionary *gfp_missing_texts(gfp_task *task, void *owner, const gfp_texts *listed);

static inline gfp_cell gfp_cell_at(const gfp_column *column, uint32_t value) {
    return (gfp_cell){column->kinds[value], column->numbers[value], column->others[value],
                      gfp_text_at(&column->values, value)};
}

/* The distinct values of a column that is being made: a block that owns them. */
typedef struct {
    gfp_text_builder *texts;
    GFP_VECTOR(uint8_t) kinds;
    GFP_VECTOR(double) numbers, others;
} gfp_cells;

gfp_cells *gfp_cells_new(gfp_task *task, void *owner, size_t room);
void gfp_cells_add(gfp_task *task, gfp_cells *cells, gfp_cell cell);
/* Adds the cell unless it is there, and returns its position. `keys` has seen the same cells. */
uint32_t gfp_cells_intern(gfp_task *task, gfp_cells *cells, gfp_dictionary *keys, gfp_cell cell);
gfp_column gfp_column_of(const gfp_cells *cells, const uint32_t *codes);
/* The same column with other values. */
gfp_column gfp_with_cells(gfp_column column, const gfp_cells *cells);
/* Replaces each code but GFP_NONE by its entry. */
void gfp_recode(uint32_t *codes, size_t n_rows, const uint32_t *recode);

/* Reads one text, and adds to `traits` how it was written. False for a missing cell. */
bool gfp_read_styled(gfp_column *traits, gfp_cell_style style, gfp_span text, gfp_cell *cell);
/* Those cells in place of the column's own. Nothing is counted yet. */
static inline gfp_column gfp_column_like(gfp_column column, const gfp_cells *cells,
                                         const uint32_t *codes) {
    column.codes = codes;
    column.counts = NULL;
    return gfp_with_cells(column, cells);
}

/* `codes` index `texts`, and are rewritten to become the column's. Nothing is counted yet. */
gfp_column gfp_column_from_texts(gfp_task *task, void *owner, uint32_t *codes, size_t n_rows,
                                 const gfp_texts *texts, bool are_distinct, gfp_cell_style style);
/* The same, but `owner` takes over the builder, whose texts are rewritten. */
gfp_column gfp_column_from_builder(gfp_task *task, void *owner, uint32_t *codes, size_t n_rows,
                                   gfp_text_builder *builder, bool are_distinct,
                                   gfp_cell_style style);
/* The same, but the task takes over the dictionary's texts, so that is of no more use. */
gfp_column gfp_column_from_dictionary(gfp_task *task, uint32_t *codes, size_t n_rows,
                                      gfp_dictionary *texts, gfp_cell_style style);
/* Before that: texts end at a NUL everywhere else, so one inside a string is written out. */
void gfp_escape_nuls(gfp_task *task, gfp_dictionary *strings);
/* Sets the counts. */
void gfp_column_count_values(gfp_task *task, void *owner, gfp_column *column, size_t n_rows,
                             const int64_t *weights);

/* A sample at level k has the values whose depth is k or more: about one in 2 to the k. The depth
 * comes from a hash, so a value is sampled in every block of rows or in none. */
unsigned gfp_sample_depth(gfp_cell cell);

/* Texts and quantities are sampled apart, so that a few of one are not lost among the other. */
static inline int gfp_sample_class(gfp_cell cell) {
    return gfp_kind_of(cell) >= GFP_KIND_NUMBER;
}

/* Whether the user listed the cell's number as missing, as in -999. */
bool gfp_is_missing_number(gfp_cell_style style, gfp_cell cell);

/* The column with the plan's cells missing too. A number or a time matches however it is written.
 * What has to change is copied to `owner`, and the column must have its counts. */
gfp_column gfp_column_without(gfp_task *task, void *owner, gfp_column column, size_t n_rows,
                              const gfp_column_plan *plan);

/* The column with dates such as 24-03-17 read as year, month and day. `owner` gets what changes. */
gfp_column gfp_column_year_first(gfp_task *task, void *owner, gfp_column column);

/* GFP_HAD_ZONES and GFP_HAD_OFFSETS, if they apply. */
uint32_t gfp_zones_of(const gfp_column *column);

#endif
