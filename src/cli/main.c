#include "cli/cli.h"
#include "core/module.h"

#include <errno.h>
#include <getopt.h>
#include <libgen.h>

static const char usage[] =
    "vibmap maps multiaxial fatigue under random vibration.\n\n"
    "Usage:\n"
    "  vibmap run      JOB.yaml -o DIR   the spectral map\n"
    "  vibmap validate JOB.yaml -o DIR   that map beside its Monte-Carlo reference\n"
    "  vibmap sweep    JOB.yaml -o DIR   a batch of cases; resumes if it was stopped\n"
    "  vibmap init     FILE [-o JOB]     write a starter job (job.yaml; '-' prints it)\n"
    "  vibmap info     FILE              what a .frd or .npy file holds\n"
    "  vibmap devices                    the back ends usable here\n\n"
    "Options:\n"
    "  -o, --output DIR         where results go\n"
    "  --set KEY.PATH=VALUE     override a key of the job, such as load.0.scale=4\n"
    "  --backend auto|cpu|cuda  auto takes a GPU if there is one\n"
    "  --threads N              CPU threads; all cores by default\n"
    "  --device N               which GPU\n"
    "  --eigensolver jacobi|cusolver\n"
    "  --isa auto|avx512|avx2|baseline\n"
    "  --restart                discard a sweep's checkpoint\n"
    "  -q, --quiet              print only warnings and errors\n"
    "  -h, --help, --version\n\n"
    "Exit status: 0 done, even if the part fails; 2 bad input or usage; 1 any other failure.\n";

static const struct option options[] = {
    {"output", required_argument, NULL, 'o'},  {"set", required_argument, NULL, 's'},
    {"backend", required_argument, NULL, 'O'}, {"threads", required_argument, NULL, 'O'},
    {"device", required_argument, NULL, 'O'},  {"eigensolver", required_argument, NULL, 'O'},
    {"isa", required_argument, NULL, 'O'},     {"restart", no_argument, NULL, 'O'},
    {"quiet", no_argument, NULL, 'q'},         {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},       {0}};

#define SHORT_OPTIONS ":o:qh"

typedef struct {
    int count;
    char **words;
    const char *command, *file, *output;
    bool quiet;
    const cli_mpi *mpi;
    int rank, ranks;
} request;

static int misused(const char *problem, const char *word) {
    fprintf(stderr, "vibmap: error: %s%s; see 'vibmap --help'\n", problem, word);
    return CLI_BAD_INPUT;
}

static int outcome(vibmap_status status) {
    cli_clear_progress();
    if (status == VIBMAP_OK)
        return CLI_DONE;
    fprintf(stderr, "vibmap: error: %s\n", vibmap_last_error());
    return status == VIBMAP_ERROR_INPUT ? CLI_BAD_INPUT : CLI_FAILED;
}

static int print(vibmap_status status, char *const *text) {
    if (status == VIBMAP_OK)
        fputs(*text, stdout);
    vibmap_free(*text);
    return outcome(status);
}

/* Goes through the options a second time, now that there is a job. */
static int apply_options(const request *r, vibmap_job *job) {
    int status = CLI_DONE;
    int index = 0;
    optind = 0;
    for (int letter = 0;
         status == CLI_DONE &&
         (letter = getopt_long(r->count, r->words, SHORT_OPTIONS, options, &index)) != -1;) {
        if (letter == 'O')
            status = outcome(vibmap_job_set_option(job, options[index].name,
                                                   options[index].has_arg ? optarg : "yes"));
        if (letter != 's')
            continue;
        char *equals = strchr(optarg, '=');
        if (!equals)
            return misused("--set takes KEY.PATH=VALUE, not ", optarg);
        *equals = '\0';
        status = outcome(vibmap_job_set(job, optarg, equals + 1));
    }
    return status;
}

static int present(const request *r, const vibmap_result *result) {
    int status = outcome(vibmap_result_write(result, r->output));
    if (status != CLI_DONE)
        return status;
    for (int i = 0; i < vibmap_result_warning_count(result); i++)
        fprintf(stderr, "vibmap: warning: %s\n", vibmap_result_warning(result, i));
    if (!r->quiet)
        printf("%s\nResults are in %s\n", vibmap_result_text(result), r->output);
    if (vibmap_result_failed_cases(result) == 0)
        return CLI_DONE;
    fflush(stdout);
    fprintf(stderr, "vibmap: error: %lld of the cases failed; %s/cases.csv gives the reasons\n",
            (long long)vibmap_result_failed_cases(result), r->output);
    return CLI_FAILED;
}

static int analyse(const request *r, bool *shared) {
    vibmap_job *job = NULL;
    vibmap_result *result = NULL;
    cli_start_progress(!r->quiet && r->rank == 0);
    int status = outcome(vibmap_job_load(r->file, &job));
    if (status == CLI_DONE)
        status = apply_options(r, job);
    if (status == CLI_DONE && r->mpi)
        status = outcome(vibmap_job_set_team(job, r->rank, r->ranks, r->mpi->broadcast, NULL));
    if (status == CLI_DONE) {
        vibmap_job_set_progress(job, cli_progress, NULL);
        if (strcmp(r->command, "sweep") == 0)
            status = outcome(vibmap_sweep(job, r->output, &result));
        else
            status = outcome(
                (strcmp(r->command, "run") == 0 ? vibmap_run : vibmap_validate)(job, &result));
    }
    *shared = status == CLI_DONE;
    if (status == CLI_DONE && r->rank == 0)
        status = present(r, result);
    vibmap_result_destroy(result);
    vibmap_job_destroy(job);
    return status;
}

static bool is_launched(void) {
    static const char *const sizes[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        const char *size = getenv(sizes[i]);
        if (size)
            return strtol(size, NULL, 10) > 1 && (i < 2 || getenv("PMIX_RANK"));
    }
    return false;
}

static int analyse_together(request *r) {
    char why[512] = "MPI could not start; check the launcher";
    bool finished = false;
    if (!r->output || !r->output[0])
        return misused("name the folder for the results with -o DIR", "");
    if (is_launched()) {
        r->mpi = vm_load_module(vibmap_version(), "mpi", why, sizeof why);
        if (!r->mpi || r->mpi->start(&r->rank, &r->ranks) != 0) {
            fprintf(stderr, "vibmap: error: %s\n", why);
            return CLI_FAILED;
        }
    }
    int status = analyse(r, &finished);
    fflush(stdout);
    /* The others may be waiting for a process that failed. */
    if (r->mpi && !finished)
        r->mpi->abort(status);
    if (r->mpi)
        r->mpi->finish();
    return status;
}

static int start_job(const request *r) {
    const char *path = r->output ? r->output : "job.yaml";
    char folder[4096];
    char *text = NULL;
    snprintf(folder, sizeof folder, "%s", path);
    vibmap_status made = vibmap_starter_job(r->file, dirname(folder), &text);
    if (made != VIBMAP_OK || strcmp(path, "-") == 0)
        return print(made, &text);
    FILE *file = fopen(path, "wx");
    bool written = file && fputs(text, file) >= 0;
    written = file && fclose(file) == 0 && written;
    int cause = errno;
    vibmap_free(text);
    if (file && !written)
        remove(path);
    if (!written)
        fprintf(stderr, "vibmap: error: %s: cannot be written (%s); name another file with -o\n",
                path, strerror(cause));
    else if (!r->quiet)
        printf("Wrote %s. Put in your own units, load and material, then: vibmap run %s -o out\n",
               path, path);
    return written ? CLI_DONE : (cause == EEXIST ? CLI_BAD_INPUT : CLI_FAILED);
}

static int dispatch(request *r, int operands) {
    char *text = NULL;
    bool alone = strcmp(r->command, "devices") == 0;
    bool analysis = strcmp(r->command, "run") == 0 || strcmp(r->command, "validate") == 0 ||
                    strcmp(r->command, "sweep") == 0;
    if (!alone && !analysis && strcmp(r->command, "info") != 0 && strcmp(r->command, "init") != 0)
        return misused("there is no command ", r->command);
    if (operands != !alone)
        return misused(alone ? "no file goes with " : "give exactly one file to ", r->command);
    if (alone)
        return print(vibmap_devices(&text), &text);
    if (analysis)
        return analyse_together(r);
    return strcmp(r->command, "init") == 0 ? start_job(r)
                                           : print(vibmap_info(r->file, &text), &text);
}

/* OpenBLAS starts a thread a core as it loads. vibmap never uses them, and they would spin against
 * its own for a tenth of a second. Only a program, not the library, knows that nobody else needs
 * them. */
static void end_blas_threads(void) {
    void (*set_threads)(int) = dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
    int (*shut_down)(void) = dlsym(RTLD_DEFAULT, "blas_thread_shutdown_");
    if (!set_threads || !shut_down)
        return;
    set_threads(1);
    shut_down();
}

int main(int count, char **words) {
    end_blas_threads();
    request r = {.count = count, .words = words, .ranks = 1};
    for (int letter = 0;
         (letter = getopt_long(count, words, SHORT_OPTIONS, options, NULL)) != -1;) {
        if (letter == 'h')
            return fputs(usage, stdout) < 0;
        if (letter == 'V')
            return printf("vibmap %s\n", vibmap_version()) < 0;
        if (letter == '?')
            return misused("there is no option ", words[optind - 1]);
        if (letter == ':')
            return misused("a value must follow ", words[optind - 1]);
        if (letter == 'o')
            r.output = optarg;
        r.quiet |= letter == 'q';
    }
    if (optind == count) {
        fputs(usage, stderr);
        return CLI_BAD_INPUT;
    }
    r.command = words[optind];
    r.file = words[optind + 1];
    return dispatch(&r, count - optind - 1);
}
