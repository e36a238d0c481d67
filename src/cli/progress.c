/* A bar on a terminal, and an occasional line in a log. Short work shows neither. */
#include "cli/cli.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static volatile sig_atomic_t interrupted;

static struct {
    bool visible, terminal, drawn;
    double next;
    /* The estimate is kept for the stage that was last shown, which brief ones may interrupt. */
    const char *stage;
    double since, from;
} bar;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void on_signal(int number) {
    interrupted = number;
}

void cli_start_progress(bool visible) {
    struct sigaction action = {.sa_handler = on_signal,
                               .sa_flags =
                                   SA_RESTART | (int)SA_RESETHAND}; /* a second Ctrl-C kills */
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    signal(SIGXFSZ, SIG_IGN); /* so that a size limit is an error like a full disk */
    bar.visible = visible;
    bar.terminal = isatty(STDERR_FILENO);
    bar.next = now() + (bar.terminal ? 0.5 : 2);
}

int cli_progress(const char *stage, double fraction, void *user) {
    enum { WIDTH = 30 };
    double time = bar.visible ? now() : 0;
    (void)user;
    if (!bar.stage || (strcmp(stage, bar.stage) != 0 && strcmp(stage, "response") != 0) ||
        (fraction < bar.from && strcmp(stage, bar.stage) == 0)) {
        bar.stage = stage;
        bar.since = time;
        bar.from = fraction;
    }
    if (!bar.visible || time < bar.next)
        return interrupted;
    char left[48] = "";
    double seconds = strcmp(stage, bar.stage) == 0 && fraction > bar.from
                         ? (time - bar.since) * (1 - fraction) / (fraction - bar.from)
                         : -1;
    if (seconds >= 0)
        snprintf(left, sizeof left, ", about %.0f %s left",
                 seconds < 120 ? seconds + 0.5 : seconds / 60, seconds < 120 ? "s" : "min");
    int filled = (int)(WIDTH * fraction);
    if (bar.terminal)
        fprintf(stderr, "\r\033[K%-10s [%.*s%*s] %3.0f%%%s", stage, filled,
                "##############################", WIDTH - filled, "", 100 * fraction, left);
    else
        fprintf(stderr, "%s: %.0f%%%s\n", stage, 100 * fraction, left);
    bar.drawn = bar.terminal;
    bar.next = time + (bar.terminal ? 0.1 : 10);
    return interrupted;
}

void cli_clear_progress(void) {
    if (bar.drawn)
        fputs("\r\033[K", stderr);
    bar.drawn = false;
}
