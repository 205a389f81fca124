#ifndef _WIN32
#define _GNU_SOURCE
#include "util/program.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

extern char **environ;

static bool beside_this_program(const char *name, char path[GFP_PATH_BYTES]) {
    memset(path, 0, GFP_PATH_BYTES);
#ifdef __APPLE__
    bool is_known = _NSGetExecutablePath(path, &(uint32_t){GFP_PATH_BYTES / 2}) == 0;
#else
    bool is_known = readlink("/proc/self/exe", path, GFP_PATH_BYTES / 2) > 0;
#endif
    char *slash = is_known ? strrchr(path, '/') : NULL;
    return slash && snprintf(slash + 1, GFP_PATH_BYTES / 2, "%s", name) > 0;
}

bool child_start(child_process *child, const char *const *words, int input) {
    int ends[2];
    if (pipe(ends) != 0) return false;
#ifdef F_SETPIPE_SZ
    /* With the usual 64 KB, the two processes would mostly take turns. */
    fcntl(ends[0], F_SETPIPE_SZ, 1 << 20);
#endif
    /* The converter loads NumPy, whose idle threads would spin meanwhile. */
    setenv("OPENBLAS_NUM_THREADS", "1", false);
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t defaults;
    posix_spawn_file_actions_init(&actions), posix_spawnattr_init(&attributes);
    if (input >= 0) posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_addclose(&actions, ends[0]);
    /* So that it ends quietly when this process does. */
    sigemptyset(&defaults), sigaddset(&defaults, SIGPIPE);
    posix_spawnattr_setsigdefault(&attributes, &defaults),
        posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);
    char path[GFP_PATH_BYTES], *const *arguments = (char *const *)words;
    pid_t id;
    bool started = (beside_this_program(words[0], path) && access(path, X_OK) == 0 &&
                    posix_spawn(&id, path, &actions, &attributes, arguments, environ) == 0) ||
                   posix_spawnp(&id, words[0], &actions, &attributes, arguments, environ) == 0;
    posix_spawn_file_actions_destroy(&actions), posix_spawnattr_destroy(&attributes);
    close(ends[1]);
    if (!started) close(ends[0]);
    *child = (child_process){started ? id : 0, ends[0]};
    return started;
}

bool child_end(child_process *child, bool stops_it) {
    int status = 0;
    if (!child->id) return true;
    if (stops_it) kill((pid_t)child->id, SIGKILL);
    close(child->output);
    while (waitpid((pid_t)child->id, &status, 0) < 0 && errno == EINTR) continue;
    child->id = 0;
    return status == 0;
}
#endif
