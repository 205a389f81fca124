#include "rows/set_groups.h"

#include "rows/paths.h"
#include "util/bits.h"
#include "util/parallel.h"

#define PER_JOB 8192
#ifdef GFP_CHECKED
#define PER_GROUP 16
#else
#define PER_GROUP 4096
#endif
#define GROUPS_PER_WORKER 8
/* Words are bucketed by their rarest item, and by which of the next few ranks they have. */
#define BUCKET_BITS 6

static inline uint32_t rank_at(const gfp_set_groups *all, const uint32_t *items, uint32_t k) {
    return all->rank_of ? all->rank_of[items[k]] : items[k];
}

static inline uint32_t bucket_of_word(const gfp_set_groups *all, uint64_t word) {
    unsigned width = gfp_bit_width(word);
    uint64_t absent = word ? ~word << (64 - width) : 0;
    return (all->n_ranks - width) << BUCKET_BITS | (uint32_t)(absent >> (63 - BUCKET_BITS));
}

static void encode_words(gfp_task *task, size_t job, void *shared) {
    const gfp_set_groups all = *(gfp_set_groups *)shared;
    const gfp_lists sets = *all.sets;
    for (size_t set = job * PER_JOB; set < GFP_MIN((job + 1) * PER_JOB, sets.size); set++) {
        const uint32_t *items = gfp_list_at(&sets, set), length = gfp_list_length(&sets, set);
        uint64_t word = 0;
        uint32_t any = 0;
        for (uint32_t k = 0; k < length; k++) {
            uint32_t rank = rank_at(&all, items, k);
            any |= rank;
            word |= (uint64_t)1 << rank % 64;
        }
        all.bucket[set] = any == GFP_NONE ? all.n_buckets : bucket_of_word(&all, word);
        all.words[set] = word;
        gfp_poll(task, 10 + 2 * (size_t)length);
    }
}

static void encode_paths(gfp_task *task, size_t job, void *shared) {
    const gfp_set_groups all = *(gfp_set_groups *)shared;
    const gfp_lists sets = *all.sets;
    if (!task->local) task->local = GFP_NEW(task, task, uint32_t, all.n_ranks);
    uint32_t *last_set = task->local;
    for (size_t set = job * PER_JOB; set < GFP_MIN((job + 1) * PER_JOB, sets.size); set++) {
        const uint32_t *items = gfp_list_at(&sets, set), n_items = gfp_list_length(&sets, set);
        uint32_t start = (uint32_t)(sets.offsets[set] - sets.offsets[0]), length = 0, k = 0;
        for (uint32_t rank; k < n_items && (rank = rank_at(&all, items, k)) != GFP_NONE; k++) {
            all.items[start + length] = all.n_ranks - 1 - rank;
            length += last_set[rank] != set + 1;
            last_set[rank] = (uint32_t)set + 1;
        }
        gfp_sort_items(task, all.items + start, length);
        all.paths[set] = (gfp_path){start, length, 1};
        all.bucket[set] = k < n_items ? all.n_buckets : length ? all.items[start] : all.n_ranks;
        gfp_poll(task, 10 + 10 * (size_t)n_items);
    }
}

gfp_set_groups gfp_group_sets(gfp_task *task, const gfp_lists *sets, const uint32_t *rank_of,
                              uint32_t n_ranks) {
    size_t n = sets->size, volume = n ? sets->offsets[n] - sets->offsets[0] : 0;
    gfp_check_tree_size(task, GFP_MAX(volume, n) + 1);
    gfp_set_groups all = {sets, rank_of, gfp_slots_in_order(task, n_ranks), n_ranks,
                          .per_branch = 1};
    if (n_ranks <= 64) {
        all.words = GFP_PUSH(task, uint64_t, n);
        all.per_branch = 1 << BUCKET_BITS;
    } else {
        all.paths = GFP_PUSH(task, gfp_path, n);
        all.items = GFP_PUSH(task, uint32_t, volume);
    }
    all.n_buckets = n_ranks * all.per_branch + 1;
    all.bucket = GFP_PUSH(task, uint32_t, n);
    all.bucket_size = GFP_ZEROS(task, uint32_t, (size_t)all.n_buckets + 1);
    gfp_parallel(task, (gfp_loop){.n_jobs = gfp_jobs_for(n, PER_JOB),
                                  .run = all.words ? encode_words : encode_paths,
                                  .shared = &all});
    uint32_t longest = 0;
    for (size_t set = 0; set < n; set++) {
        all.bucket_size[all.bucket[set]]++;
        longest = GFP_MAX(longest, gfp_list_length(sets, set));
    }
    all.longest = GFP_MIN(longest, n_ranks);
    gfp_poll(task, 2 * n);
    return all;
}

bool gfp_groups_are_even(const gfp_set_groups *groups, size_t workers) {
    size_t n = groups->sets->size - groups->bucket_size[groups->n_buckets], largest = 0;
    for (uint32_t k = 0; k < groups->n_buckets; k++)
        largest = GFP_MAX(largest, groups->bucket_size[k]);
    return n >= workers * GROUPS_PER_WORKER * PER_GROUP && n >= workers * 2 * largest;
}

void gfp_groups_divide(gfp_task *task, gfp_set_groups *groups, bool whole_branches) {
    size_t n = groups->sets->size, placed = 0, full = 0, n_groups = 0;
    uint32_t *group_of = GFP_PUSH(task, uint32_t, groups->n_buckets),
             *grouped = GFP_PUSH(task, uint32_t, n);
    gfp_set_group *list = GFP_ZEROS(task, gfp_set_group, n / PER_GROUP + 1);
    for (uint32_t bucket = 0; bucket < groups->n_buckets; bucket++) {
        if (placed >= full && !(whole_branches && bucket % groups->per_branch)) {
            list[n_groups++].sets = grouped + placed;
            full = placed + PER_GROUP;
        }
        placed += groups->bucket_size[bucket];
        group_of[bucket] = (uint32_t)n_groups - 1;
    }
    for (uint32_t set = 0, unranked = groups->n_buckets; set < n; set++) {
        if (groups->bucket[set] == unranked) continue;
        gfp_set_group *own = list + group_of[groups->bucket[set]];
        own->sets[own->size++] = set;
    }
    groups->at = list, groups->n_groups = n_groups;
    gfp_poll(task, 3 * n);
}
