// The refined estimator, against the time domain and across the kinds of model.
#include "reference.h"

#include <cmath>

namespace {

Job refined(Job job) {
    return job.set("options.estimator", "refined").set("criteria", "[matsubara, crossland]");
}

TEST(Refined, AgreesWithTheTimeDomainWhereThePublishedEstimateDoesNot) {
    for (const int modes : {1, 5}) {
        Modal m = Modal::random(3, modes, 11);
        m.damping = modes == 1 ? 0.005 : 0.02;
        m.duration = 0.3;
        const Result r = refined(m.job()).set("monte_carlo.histories", 250).validate();
        for (const char *name : {"sqrt_j2a", "matsubara", "crossland"})
            EXPECT_TRUE(near(r.field(name), r.field(std::string("mc_") + name), 0.05))
                << name << modes;
        EXPECT_GT(m.job().run().at("sqrt_j2a"), 1.1 * r.at("mc_sqrt_j2a"));
    }
}

// One sharp mode, beside others that lie above the band and only bend with the load.
TEST(Refined, ThePlateSampleOverFewCoherenceTimes) {
    Job job = refined(Job(read_file(source("samples/plate/job.yaml")), source("samples/plate")));
    const Result r = job.set("model.damping", 0.005).set("duration", 1).run();
    const Modal alone = {{149.05}, {1}, {1, 0, 0, 0, 0, 0}, 0.005, 0, 500, 1, 1};
    const Result expected = refined(alone.job()).run();
    EXPECT_TRUE(near(r.number("fields.sqrt_j2a.max") / r.number("fields.von_mises_rms.max"),
                     expected.at("sqrt_j2a") / expected.at("von_mises_rms"), 0.005));
}

// A band far below the mode passes as it is, and its peaks hardly clump.
TEST(Refined, ABroadBandGivesDavenportsValueForItsZeroCrossings) {
    const Modal m = {{1e5}, {1}, {1e9, 0, 0, 0, 0, 0}, 0.02, 0, 500, 0.1, 200};
    const Result r = refined(m.job()).run();
    const double u = std::sqrt(2 * std::log(m.duration * m.high / std::sqrt(3)));
    EXPECT_TRUE(near(r.at("s_max"), r.at("von_mises_rms") * (u + 0.5772 / u), 0.01));
}

TEST(Refined, DependsOnNeitherFrameNorScaleNorProcessor) {
    Modal m = Modal::random(37, 9, 12);
    std::fill_n(m.stress.begin(), 6 * m.modes(), 0);
    const Values expected = refined(m.job()).option("backend", "cpu").run().field("sqrt_j2a");
    EXPECT_LT(expected[0], 1e-9);
    m.stress = scaled(rotated(m.stress, 3), 1e8);
    for (const auto &[name, value] : variants())
        EXPECT_TRUE(close(refined(m.job()).option(name, value).run().field("sqrt_j2a"),
                          scaled(expected, 1e8), 1e-4))
            << value;
}

TEST(Refined, TabulatedSpectraGiveWhatTheirModesGive) {
    Modal m = Modal::random(4, 3, 13);
    m.frequency = {300, 800, 1400};
    Values frequency;
    std::vector<Complex> matrices;
    for (int f = 20; f <= 2000; f += 2)
        frequency.push_back(f);
    for (int64_t point = 0; point < m.points(); point++)
        for (const double f : frequency) {
            const auto h = m.response(point, f);
            for (int i = 0; i < 36; i++)
                matrices.push_back(m.level * g * g * h[i / 6] * std::conj(h[i % 6]));
        }
    const Result table =
        refined(tabulated_job(matrices, frequency)).set("duration", m.duration).run();
    EXPECT_TRUE(near(table.field("matsubara"), refined(m.job()).run().field("matsubara"), 0.005));
    EXPECT_TRUE(table.warns("tabulated peaks"));
}

TEST(Refined, WarnsOutsideItsRange) {
    const Modal m = Modal::random(1, 2, 14);
    EXPECT_FALSE(refined(m.job()).run().warns("fitted for"));
    EXPECT_TRUE(refined(m.job()).set("model.damping", 0.001).run().warns("fitted for"));
    EXPECT_TRUE(refined(m.job()).set("duration", 0.01).run().warns("fitted for"));
}

} // namespace
