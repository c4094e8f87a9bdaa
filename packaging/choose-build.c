/*
 * Linked into the native aoii, which is compiled for any x64 processor. Native AOT cannot choose vector instructions at
 * run time, so the file also carries builds for x86-64-v3 (AVX2) and v4 (AVX-512), each as a zstd patch against it:
 *
 *     the executable | the patch for v3 | the patch for v4 | struct trailer
 *
 * Before a command that can compute for long, this rebuilds in memory the best one that the processor runs, and hands
 * over to it. If any step fails, the plain build carries on. All three give the same output.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#include <zstd.h>

struct trailer {
    uint64_t plain_size;
    uint64_t v3_size;
    uint64_t v4_size;
};

/* The other builds cannot run the commands in short-commands.xml. */
static bool computes_for_long(const char *command) {
    static const char *const commands[] = {"compare", "replay", "solve", "trace", "train"};
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++) {
        if (strcmp(command, commands[i]) == 0) {
            return true;
        }
    }
    return false;
}

/* AOII_X64_LEVEL can only lower it. */
static int best_level(void) {
    __builtin_cpu_init();
    int level = __builtin_cpu_supports("x86-64-v4") ? 4 : __builtin_cpu_supports("x86-64-v3") ? 3 : 1;
    const char *most = getenv("AOII_X64_LEVEL");
    return most && *most && atoi(most) < level ? atoi(most) : level;
}

/* A file in memory counts against `ulimit -f`, and passing that is a fatal signal. */
static bool may_write(uint64_t size) {
    struct rlimit limit;
    return getrlimit(RLIMIT_FSIZE, &limit) == 0 && size <= limit.rlim_cur;
}

/* The patch ends with a checksum of the result, so a damaged one is never run. */
static bool rebuild(int target, const char *plain, size_t plain_size, const char *patch, size_t patch_size) {
    uint64_t size = ZSTD_getFrameContentSize(patch, patch_size);
    if (size >= ZSTD_CONTENTSIZE_ERROR || !may_write(size) || ftruncate(target, (off_t)size) != 0) {
        return false;
    }
    char *bytes = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE, target, 0);
    if (bytes == MAP_FAILED) {
        return false;
    }
    ZSTD_DCtx *decoder = ZSTD_createDCtx();
    bool whole = decoder && !ZSTD_isError(ZSTD_DCtx_refPrefix(decoder, plain, plain_size)) &&
                 ZSTD_decompressDCtx(decoder, bytes, size, patch, patch_size) == size;
    ZSTD_freeDCtx(decoder);
    munmap(bytes, size);
    return whole;
}

static void hand_over(const char *file, size_t size, int level, char **arguments, char **environment) {
    struct trailer parts;
    memcpy(&parts, file + size - sizeof parts, sizeof parts);
    if (parts.plain_size + parts.v3_size + parts.v4_size + sizeof parts != size) {
        return; /* Stripping the file removes the patches. */
    }
    const char *patch = file + parts.plain_size + (level == 4 ? parts.v3_size : 0);
    int build = memfd_create(level == 4 ? "aoii-v4" : "aoii-v3", MFD_CLOEXEC);
    if (build >= 0) {
        if (rebuild(build, file, parts.plain_size, patch, level == 4 ? parts.v4_size : parts.v3_size)) {
            fexecve(build, arguments, environment);
        }
        close(build);
    }
}

/* glibc gives a constructor the arguments of main. */
__attribute__((constructor)) static void choose_build(int count, char **arguments, char **environment) {
    int level = count > 1 && computes_for_long(arguments[1]) ? best_level() : 1;
    int self = level >= 3 ? open("/proc/self/exe", O_RDONLY | O_CLOEXEC) : -1;
    if (self < 0) {
        return;
    }
    size_t size = (size_t)lseek(self, 0, SEEK_END);
    char *file = mmap(NULL, size, PROT_READ, MAP_PRIVATE | MAP_POPULATE, self, 0);
    close(self);
    if (file != MAP_FAILED) {
        hand_over(file, size, level, arguments, environment);
        munmap(file, size);
    }
}
