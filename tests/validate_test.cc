// The Monte-Carlo reference. Seeds are fixed; tolerances are several standard errors.
#include "reference.h"

#include <cmath>
#include <random>

namespace {

struct Records {
    std::vector<float> values;
    int64_t histories, samples;
    double step;
    [[nodiscard]] double at(int64_t history, int64_t sample, int component) const {
        return values[(history * samples + sample) * 6 + component];
    }

    // E[a(t) b(t + lag)]
    [[nodiscard]] double covariance(int a, int b, int64_t lag) const {
        double sum = 0;
        for (int64_t h = 0; h < histories; h++)
            for (int64_t t = 0; t + lag < samples; t++)
                sum += at(h, t, a) * at(h, t + lag, b);
        return sum / static_cast<double>(histories * (samples - lag));
    }
};

Records exported(Job job, int histories) {
    const Folder out;
    job.set("monte_carlo.export", "[1]")
        .set("monte_carlo.export_histories", histories)
        .set("outputs", "[]");
    const Result r = job.set("monte_carlo.histories", histories).validate();
    EXPECT_EQ(vibmap_result_write(r.get(), out.path.c_str()), VIBMAP_OK);
    const std::string file = read_file(out / "histories/1.npy");
    Records records = {std::vector<float>((file.size() - 128) / 4), histories,
                       static_cast<int64_t>(file.size() - 128) / 24 / histories,
                       r.number("validation.exports.0.time_step")};
    memcpy(records.values.data(), file.data() + 128, file.size() - 128);
    return records;
}

Modal oscillator(double damping, double duration) {
    return {{100}, {0.005}, {3e4, 0, 0, 0, 0, 0}, damping, 0, 500, 0.1, duration};
}

TEST(Histories, HaveTheVariancesAndRiceRateOfTheModel) {
    Modal m = Modal::random(1, 3, 1);
    m.damping = 0.05;
    m.duration = 1;
    const Records r = exported(m.job(), 12);
    const Moments moments = m.moments()[0];
    for (int c = 0; c < 6; c++) {
        double crossings = 0;
        for (int64_t i = 0; i < r.histories * (r.samples - 1); i++)
            crossings += r.at(i % 12, i / 12, c) < 0 && r.at(i % 12, i / 12 + 1, c) >= 0;
        EXPECT_TRUE(near(r.covariance(c, c, 0), moments[0][c][c], 0.08)) << c;
        EXPECT_TRUE(near(crossings / 12, std::sqrt(moments[1][c][c] / moments[0][c][c]), 0.03))
            << c;
    }
}

TEST(Histories, KeepThePhaseOfASingularComplexMatrix) {
    // yy leads xx by 60 degrees at every frequency from 90 to 110 Hz.
    std::vector<Complex> matrices;
    const Complex lead = std::polar(2.0, M_PI / 3);
    for (int line = 0; line < 3; line++)
        matrices.insert(matrices.end(), {1, std::conj(lead), 0, lead, 4, 0, 0, 0, 0});
    const Records r = exported(tabulated_job(matrices, {90, 100, 110}, 3).set("duration", 10), 20);
    const double variance = r.covariance(0, 0, 0);
    EXPECT_TRUE(near(variance, 20, 0.05));
    for (const int lag : {0, 1, 2, 3})
        EXPECT_NEAR(r.covariance(0, 1, lag) / variance,
                    2 * std::cos(2 * M_PI * 100 * lag * r.step + M_PI / 3), 0.03)
            << lag;
    EXPECT_LT(r.covariance(3, 3, 0), 1e-10);
}

TEST(Histories, LightDampingKeepsItsVarianceInAShortDuration) {
    Modal m = oscillator(0.002, 0.02);
    m.low = 80;
    m.high = 120;
    EXPECT_TRUE(near(exported(m.job(), 1500).covariance(0, 0, 0), m.moments()[0][0][0][0], 0.08));
}

// The oscillator under white noise, stepped exactly in time by its transition matrix.
double stepped_mean_peak(double damping, double duration, int histories) {
    const double dt = 2 * M_PI / 60; // at unit frequency and variance
    const double wd = std::sqrt(1 - damping * damping);
    const double c = std::exp(-damping * dt) * std::cos(wd * dt);
    const double s = std::exp(-damping * dt) * std::sin(wd * dt) / wd;
    const double a[4] = {c + damping * s, s, -s, c - damping * s};
    const double l00 = std::sqrt(1 - a[0] * a[0] - a[1] * a[1]);
    const double l10 = -(a[0] * a[2] + a[1] * a[3]) / l00;
    const double l11 = std::sqrt(1 - a[2] * a[2] - a[3] * a[3] - l10 * l10);
    std::mt19937 engine(7);
    std::normal_distribution<double> normal;
    double x = normal(engine);
    double v = normal(engine);
    double sum = 0;
    for (int h = 0; h < histories; h++) {
        double peak = 0;
        for (int t = 0; t < duration * 100 * 60; t++) {
            const double noise = normal(engine);
            std::tie(x, v) = std::pair{a[0] * x + a[1] * v + l00 * noise,
                                       a[2] * x + a[3] * v + l10 * noise + l11 * normal(engine)};
            peak = std::max(peak, std::abs(x));
        }
        sum += peak / histories;
    }
    return sum;
}

TEST(MonteCarlo, MeanPeakMatchesAnIndependentSimulation) {
    const Result r = oscillator(0.03, 0.5)
                         .job()
                         .set("monte_carlo.histories", 1200)
                         .set("criteria", "[matsubara]")
                         .validate();
    const double rms = r.at("von_mises_rms") / std::sqrt(3);
    EXPECT_TRUE(near(r.at("mc_sqrt_j2a") / rms, stepped_mean_peak(0.03, 0.5, 3000), 0.02));
    EXPECT_TRUE(near(r.at("mc_sqrt_j2a_se") * std::sqrt(1200) * 3.29,
                     r.at("mc_sqrt_j2a_p95") - r.at("mc_sqrt_j2a_p05"), 0.1));
    EXPECT_LT(r.at("mc_hull"), r.at("mc_sqrt_j2a"));
    EXPECT_GT(r.at("mc_hull"), 0.95 * r.at("mc_sqrt_j2a"));
    double area = 0;
    for (int i = 0; i < r.number("validation.densities.0.density"); i++)
        area += r.number("validation.densities.0.density." + std::to_string(i)) *
                (r.number("validation.densities.0.edges.1") -
                 r.number("validation.densities.0.edges.0"));
    EXPECT_TRUE(near(area, 1, 1e-6));
}

TEST(MonteCarlo, ExtremesAreThoseOfTheExportedHistories) {
    Modal m = Modal::random(1, 5, 2);
    m.duration = 0.1;
    Job job =
        m.job().set("monte_carlo.oversampling", 60).set("mean_stress", "[30, 30, 30, 0, 0, 0]");
    const Records records = exported(job, 4);
    Values means(5);
    for (int h = 0; h < 4; h++) {
        Values peaks(5, -1e30);
        for (int64_t t = 0; t < records.samples; t++) {
            const auto s = [&](int c) { return records.at(h, t, c); };
            const double j2 =
                (std::pow(s(0) - s(1), 2) + std::pow(s(1) - s(2), 2) + std::pow(s(0) - s(2), 2)) /
                    6 +
                s(3) * s(3) + s(4) * s(4) + s(5) * s(5);
            const Values now = {s(0), s(1), s(2), std::sqrt(j2), (s(0) + s(1) + s(2)) / 3};
            for (int i = 0; i < 5; i++)
                peaks[i] = std::max(peaks[i], now[i]);
        }
        for (int i = 0; i < 5; i++)
            means[i] += peaks[i] / 4;
    }
    const Result r = job.validate();
    EXPECT_TRUE(near({r.at("mc_s_max"), r.at("mc_sqrt_j2a"), r.at("mc_p_max")},
                     {std::max({means[0], means[1], means[2]}), means[3], means[4]}, 1e-3));
    EXPECT_TRUE(near(r.at("mc_crossland"),
                     (means[3] + (3 * torsion_limit / fatigue_limit - std::sqrt(3)) * means[4]) /
                         torsion_limit,
                     1e-3));
}

TEST(MonteCarlo, AFinerStepOrALongerPeriodChangesLittle) {
    // The worst case for sampling: all the power is at the top of the band.
    Modal m = oscillator(0.05, 0.2);
    m.low = 30;
    m.high = 105;
    Job job = m.job().set("monte_carlo.histories", 300).set("criteria", "[matsubara]");
    const double mean = job.validate().at("mc_matsubara");
    EXPECT_TRUE(
        near(job.set("monte_carlo.oversampling", 20).validate().at("mc_matsubara"), mean, 0.003));
    // Another period draws other histories, so it takes many; the shim leaves that to the faster
    // runs.
    job.set("monte_carlo.oversampling", 10)
        .set("monte_carlo.histories", getenv("VIBMAP_MODULES") ? 3000 : 100000);
    const Result usual = job.validate();
    const Result longer = job.set("monte_carlo.padding", 2).validate();
    EXPECT_NEAR(longer.at("mc_matsubara"), usual.at("mc_matsubara"),
                std::max(0.005 * mean, 4 * usual.at("mc_matsubara_se")));
}

TEST(MonteCarlo, DependsOnTheSeedAlone) {
    Modal m = Modal::random(41, 4, 3);
    m.duration = 0.1;
    Job job = m.job()
                  .set("monte_carlo.histories", 5)
                  .set("life", "{}")
                  .set("criteria", "[matsubara, crossland, matake]");
    const Result first = job.validate();
    const Result unskipped = job.set("monte_carlo.skip", "false").option("threads", "3").validate();
    const Result chosen =
        job.set("monte_carlo.skip", "true").set("monte_carlo.points", "[38, 2]").validate();
    for (const char *name :
         {"mc_matsubara", "mc_crossland", "mc_matake_p50", "mc_hull", "mc_life"}) {
        EXPECT_EQ(unskipped.field(name), first.field(name)) << name;
        EXPECT_EQ(chosen.at(name, 37), first.at(name, 37)) << name;
        EXPECT_TRUE(std::isnan(chosen.at(name, 0)));
    }
    const Result worst = job.set("monte_carlo.points", "{worst: 3}").validate();
    EXPECT_EQ(worst.number("validation.points"), 3);
    EXPECT_TRUE(std::isfinite(
        worst.at("mc_matsubara", static_cast<size_t>(worst.number("hot_spots.2.id")) - 1)));
    job.set("monte_carlo.points", "all");
    EXPECT_TRUE(near(
        job.option("backend", "cpu").option("isa", "baseline").validate().field("mc_matsubara"),
        first.field("mc_matsubara"), 1e-4));
    EXPECT_FALSE(near(job.set("monte_carlo.seed", 2).validate().field("mc_matsubara"),
                      first.field("mc_matsubara"), 1e-3));
}

TEST(MonteCarlo, PlanesFollowTheSpectralSearch) {
    Modal m = oscillator(0.03, 1);
    Job along = m.job().set("monte_carlo.histories", 20).set("criteria", "[matsubara, matake]");
    m.stress = rotated(m.stress, 1);
    const Result turned = m.job()
                              .set("monte_carlo.histories", 20)
                              .set("criteria", "[matsubara, matake]")
                              .set("options.s_max", "planes")
                              .validate();
    const Result r = along.validate();
    EXPECT_TRUE(near(turned.at("mc_s_max"), r.at("mc_s_max"), 1e-4));
    EXPECT_TRUE(near(turned.at("mc_matake"), r.at("mc_matake"), 1e-3));
    EXPECT_TRUE(near(r.at("mc_matake_shear"), r.at("mc_hull") * std::sqrt(3) / 2, 1e-3));
    EXPECT_TRUE(near(r.at("mc_matake_sigma"), r.at("mc_s_max") / 2, 1e-3));
}

TEST(MonteCarlo, RainflowLifeOfANarrowBandIsRayleighs) {
    Modal m = Modal::random(1, 2, 4);
    m.frequency = {95, 105};
    m.low = 90;
    m.high = 110;
    m.duration = 30;
    for (const char *stress : {"von_mises", "carpinteri_spagnoli", "max_shear", "projection"}) {
        Job job = m.job()
                      .set("life.stress", stress)
                      .set("life.method", "narrow_band")
                      .set("material.sn", "{k: 3, C: 1e14}")
                      .set("criteria", "[]")
                      .set("monte_carlo.histories", 12);
        const Result r = job.set("mean_stress", "[60, 60, 60, 0, 0, 0]")
                             .set("life.mean_correction", "goodman")
                             .validate();
        EXPECT_TRUE(near(r.at("mc_life"), r.at("life"), 0.07)) << stress;
        EXPECT_TRUE(near(r.at("mc_damage"), 30 / r.at("mc_life"), 1e-9));
        EXPECT_NEAR(r.at("mc_life"), r.at("life"), 4 * r.at("mc_life_se")) << stress;
        EXPECT_LT(r.at("mc_life_se"), 0.07 * r.at("life")) << stress;
    }
}

TEST(MonteCarlo, ALongDurationRunsInSegments) {
    if (getenv("VIBMAP_MODULES"))
        GTEST_SKIP() << "CudaShim.SegmentsEqualTheCpus covers this in less time";
    const Result r = oscillator(0.3, 100).job().set("monte_carlo.histories", 40).validate();
    // With heavy damping peaks hardly clump, so Davenport's formula holds at the rate of both
    // crossings.
    const Moments m = oscillator(0.3, 100).moments()[0];
    const double u = std::sqrt(2 * std::log(200 * std::sqrt(m[1][0][0] / m[0][0][0])));
    EXPECT_TRUE(near(r.at("mc_sqrt_j2a"), std::sqrt(m[0][0][0] / 3) * (u + 0.5772 / u), 0.03));
}

TEST(MonteCarlo, AHistoryThatCannotFitIsRefusedAtOnce) {
    EXPECT_TRUE(says(oscillator(1e-8, 1).job().refusal(Command::validate, VIBMAP_ERROR_MEMORY),
                     {"one history cannot fit", "raise the damping"}));
}

TEST(MonteCarlo, StopsWhenAsked) {
    Job job = oscillator(0.02, 1).job().set("monte_carlo.histories", 100000);
    vibmap_job_set_progress(
        job.get(),
        [](const char *stage, double, void *) {
            return static_cast<int>(std::string(stage) == "histories");
        },
        nullptr);
    EXPECT_TRUE(says(job.refusal(Command::validate, VIBMAP_INTERRUPTED), {"interrupted"}));
}

} // namespace
