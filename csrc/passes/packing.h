/* Values as bytes, for a temporary file or another process of this same library. Each function
 * writes its argument or fills it in, so one description of a value serves both ways. */
#ifndef GFP_PACKING_H
#define GFP_PACKING_H

#include "table/data.h"

typedef struct {
    gfp_task *task;
    bool is_reading;
    /* Moves all the bytes, or else returns false. */
    bool (*move)(void *user, void *bytes, size_t size);
    void *user;
    void *owner;     /* of what is read */
    bool has_failed; /* writing has; a failure to read ends the call */
} gfp_packer;

void gfp_pack_bytes(gfp_packer *packer, void *bytes, size_t size);
#define GFP_PACK(packer, field) gfp_pack_bytes(packer, &(field), sizeof(field))
/* `pointer` is the address of the array's pointer, which may be NULL. */
void gfp_pack_array(gfp_packer *packer, const void *pointer, size_t count, size_t size);
#define GFP_PACK_ARRAY(packer, array, count)                                                       \
    gfp_pack_array(packer, &(array), count, sizeof *(array))
void gfp_pack_string(gfp_packer *packer, const char **text);
void gfp_pack_texts(gfp_packer *packer, gfp_texts *texts);
void gfp_pack_lists(gfp_packer *packer, gfp_lists *lists);
void gfp_pack_schema(gfp_packer *packer, gfp_schema *schema);
void gfp_pack_target(gfp_packer *packer, gfp_target *target);
/* With the queries that follow it. */
void gfp_pack_query(gfp_packer *packer, gfp_query *query);
/* The data may be NULL. What is read is a block of its own. */
void gfp_pack_data(gfp_packer *packer, const gfp_data **data);

#endif
