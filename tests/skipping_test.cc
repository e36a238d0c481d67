// Skipping spans of a history must change no bit. A missed peak shows in few points, so there are
// many points, and only two histories to average.
#include "reference.h"

#include <cmath>

namespace {

// The shim takes far longer for each point, and has no bytes to go wrong.
int many(int points) {
    return getenv("VIBMAP_MODULES") ? 3 : points;
}

Modal lasting(int points, int modes, double duration) {
    Modal m = Modal::random(many(points), modes, modes);
    m.duration = duration;
    m.damping = 0.05;
    return m;
}

void expect_no_change(Job job, const char *criteria = "[matsubara, crossland]") {
    job.set("monte_carlo.histories", 2).set("criteria", criteria);
    for (const auto &[name, value] : variants()) {
        if (name == "eigensolver" && value == "cusolver")
            continue;
        job.option(name, value);
        const Result skipped = job.set("monte_carlo.skip", "true").validate();
        const Result whole = job.set("monte_carlo.skip", "false").validate();
        for (const char *field : {"mc_sqrt_j2a", "mc_hull", "mc_s_max", "mc_p_max", "mc_crossland"})
            EXPECT_EQ(skipped.field(field), whole.field(field)) << field << " on " << value;
        if (std::string(criteria).find("matake") != std::string::npos) {
            EXPECT_EQ(skipped.field("mc_matake"), whole.field("mc_matake")) << value;
        }
    }
}

TEST(Skipping, HoldsForAnyNumberOfModes) {
    for (const int modes : {1, 2, 7, 14})
        expect_no_change(lasting(99, modes, 0.2).job());
    expect_no_change(lasting(17, 150, 0.05).job());
}

TEST(Skipping, HoldsForCoarseAndFineSteps) {
    for (const int oversampling : {4, 64})
        expect_no_change(lasting(99, 6, 0.05).job().set("monte_carlo.oversampling", oversampling));
}

TEST(Skipping, HoldsForHistoriesOfAFewSpans) {
    for (const int samples : {2, 48, 49, 64, 65, 90})
        expect_no_change(lasting(33, 3, samples / 20000.0).job());
}

TEST(Skipping, HoldsAtAnyScaleBesideDeadAndUniaxialPoints) {
    Modal m = Modal::random(many(48) + 2, 5, 1);
    m.duration = 0.1;
    for (size_t i = 0; i < m.stress.size(); i++) {
        const size_t point = i / 30;
        const bool zero = point % 8 == 0 || (point % 8 == 1 && i % 6 != 0);
        m.stress[i] *= zero ? 0 : std::pow(10, 10 - 5 * static_cast<double>(point % 7));
    }
    expect_no_change(m.job());
}

// Far below their frequencies all modes move alike, so most of the deviator's axes are small
// differences. Hardly a span can be ruled out, and the CPU's list of them overflows.
TEST(Skipping, HoldsWhereModesCancel) {
    Modal m = lasting(17, 6, 20);
    m.low = 5;
    m.high = 50;
    m.frequency = {300, 400, 500, 600, 700, 800};
    expect_no_change(m.job().set("monte_carlo.oversampling", many(16) + 1));
}

TEST(Skipping, HoldsOverSegments) {
    Modal m = lasting(9, 2, 4.5);
    m.damping = 0.3;
    expect_no_change(m.job().set("monte_carlo.oversampling", 5));
}

TEST(Skipping, HoldsOnCriticalPlanes) {
    expect_no_change(lasting(33, 4, 0.1).job().set("options.s_max", "planes"),
                     "[matsubara, crossland, matake]");
}

} // namespace
