// The endurance map of modal models.
#include "reference.h"

#include <cmath>

namespace {

Modal worked_model() {
    Modal m{{120, 410, 455}, {0.007, -0.003, 0.002}, Values(36)};
    m.stress[0] = 30000;
    m.stress[21] = 20000;
    m.stress.insert(m.stress.end(), {20000, -5000, 0, 8000, 0, 0, -60000, 90000, 0, 70000, 0, 0,
                                     50000, 20000, 30000, -90000, 80000, 40000});
    return m;
}

TEST(Map, WorkedExample) {
    for (const auto &[name, value] : variants()) {
        const Result r =
            worked_model().job().set("load.0.psd", "gevs_qualification").option(name, value).run();
        expect_fields(r,
                      {{"von_mises_rms", {99.0800, 114.408, 101.936}},
                       {"sqrt_j2a", {250.491, 289.242, 266.236}},
                       {"s_max", {433.863, 0, 309.735}},
                       {"matsubara", {1.72168, 1.18722, 1.58789}},
                       {"sines", {1.56557, 1.80776, 1.66398}},
                       {"crossland", {1.72168, 1.80776, 1.74876}}},
                      1e-5);
        EXPECT_EQ(r.number("fields.matsubara.max_id"), 1);
        EXPECT_EQ(r.number("verdict.passes"), 0);
        EXPECT_EQ(r.text("backend"), on_cuda() ? "cuda" : "cpu");
        EXPECT_TRUE(r.warns("past the highest mode"));
        EXPECT_TRUE(near(r.number("effective_mass.z.captured"), 6.2e-5, 1e-9));
    }
}

TEST(Map, Profiles) {
    const std::map<std::string, double> grms = {
        {"navmat_p9492", 6.0582},
        {"GEVS qualification", 14.1356},
        {"gevs_acceptance", 9.9954},
        {"mil_std_810h_minimum_integrity", 7.6942},
        {"[[10, 1], [1000, 0.01]]", std::sqrt(10 * std::log(100))},
        {"[[20, +3.0103 dB/oct], [80, 0.04], [350, 0.04], [2000, -3.0103 dB/oct]]", 6.0582}};
    for (const auto &[psd, expected] : grms)
        EXPECT_TRUE(near(worked_model().job().set("load.0.psd", psd).run().number("loads.0.grms"),
                         expected, 2e-5))
            << psd;
}

TEST(Map, MatchesClosedFormOnRaggedSizes) {
    const std::vector<std::tuple<int, int, double>> sizes = {
        {1, 1, 0.02},    {15, 2, 1e-4},  {17, 3, 0.3},   {33, 5, 0.05},
        {531, 14, 0.01}, {67, 33, 1e-4}, {3, 500, 0.002}};
    for (const auto &[points, modes, damping] : sizes) {
        Modal m = Modal::random(points, modes, modes);
        m.damping = damping;
        const auto expected = reference_map(m.moments(), m.duration);
        for (const auto &[name, value] : variants()) {
            SCOPED_TRACE(testing::Message() << modes << " modes, " << value);
            expect_fields(m.job().option(name, value).run(), expected, 2e-5);
        }
    }
}

TEST(Map, DegenerateStresses) {
    Modal m = Modal::random(6, 4, 1);
    for (int i = 0; i < 24; i++) {
        m.stress[i] = 0;                                                // dead
        m.stress[24 + i] = m.stress[120 + i % 6] * (1 + i / 6 % 2 * 7); // rank one
        m.stress[48 + i] = i % 6 < 3 ? m.stress[120 + i - i % 6] : 0;   // pressure alone
        m.stress[72 + i] = m.stress[120 + i] + 1000 * m.stress[48 + i]; // a small deviator under it
    }
    m.stress.resize(96);
    const auto expected = reference_map(m.moments(), m.duration);
    for (const auto &[name, value] : variants()) {
        const Result r = m.job().option(name, value).run();
        expect_fields(r, expected);
        EXPECT_EQ(r.at("matsubara"), 0);
    }
}

TEST(Map, RepeatedEigenvaluesGiveOneAnswerInAnyFrame) {
    // Two shears of equal variance, at 100 Hz and 900 Hz; the mode between them is the same as
    // either.
    const Values f = {99, 100, 101, 899, 900, 901};
    const double peaks[2] = {std::sqrt(2 * std::log(60 * 100.0)),
                             std::sqrt(2 * std::log(60 * 900.0))};
    const double expected =
        30 * std::hypot(peaks[0] + 0.5772157 / peaks[0], peaks[1] + 0.5772157 / peaks[1]);
    for (unsigned seed = 0; seed < 8; seed++) {
        const Values s = rotated({0, 0, 0, 30, 0, 0, 0, 0, 0, 0, 30, 0}, seed);
        std::vector<Complex> matrices(216);
        for (int i = 0; i < 72; i++)
            matrices[(i < 36 ? 36 : 108) + i] = s[i / 36 * 6 + i % 36 / 6] * s[i / 36 * 6 + i % 6];
        for (const auto &[name, value] : variants())
            EXPECT_TRUE(near(tabulated_job(matrices, f).option(name, value).run().at("sqrt_j2a"),
                             expected, 1e-4))
                << seed;
    }
}

TEST(Map, UnitSystemsAgree) {
    const Modal m = Modal::random(20, 6, 2);
    const auto expected = reference_map(m.moments(), m.duration);
    for (const auto &[units, per_mm, per_megapascal] :
         {std::tuple{"m-kg-s", 1e-3, 1e6}, {"in-lbf-s", 1 / 25.4, 145.03773773}}) {
        Modal other = m;
        other.stress = scaled(m.stress, per_megapascal / per_mm);
        Job job = other.job()
                      .set("units", units)
                      .set("material.fatigue_limit", 252 * per_megapascal)
                      .set("material.torsion_limit", 160 * per_megapascal);
        const Result r = job.set("material.tensile_strength", 340 * per_megapascal)
                             .set("load.0.unit", "(m/s^2)^2/Hz")
                             .set("load.0.scale", 9.80665 * 9.80665)
                             .run();
        for (const auto &[name, values] : expected)
            EXPECT_TRUE(
                close(r.field(name), scaled(values, values[0] > 10 ? per_megapascal : 1), 1e-4))
                << units << name;
    }
}

TEST(Map, ThreadsChangeNoBit) {
    Job job = Modal::random(1111, 7, 3).job();
    const Values one = job.option("threads", "1").run().field("matsubara");
    for (const char *threads : {"2", "7"})
        EXPECT_EQ(job.option("threads", threads).run().field("matsubara"), one);
}

TEST(Map, AnyLayoutOfTheArray) {
    Modal m = Modal::random(37, 5, 4);
    for (size_t i = 0; i < m.stress.size(); i++)
        m.stress[i] = i % 6 == 2 || i % 6 > 3 ? 0 : static_cast<float>(m.stress[i]);
    const auto expected = reference_map(m.moments(), m.duration);
    const std::vector<float> narrow(m.stress.begin(), m.stress.end());
    std::vector<uint32_t> swapped(narrow.size());
    Values fortran(narrow.size());
    Values plane;
    memcpy(swapped.data(), narrow.data(), 4 * narrow.size());
    for (size_t i = 0; i < narrow.size(); i++) {
        swapped[i] = __builtin_bswap32(swapped[i]);
        fortran[i / 30 + 37 * (i / 6 % 5) + 185 * (i % 6)] = narrow[i];
        if (i % 6 == 0)
            plane.insert(plane.end(), {narrow[i + 3], narrow[i], narrow[i + 1]});
    }
    expect_fields(m.job().bytes("s", narrow.data(), 4 * narrow.size(), "<f4", {37, 5, 6}).run(),
                  expected);
    expect_fields(m.job().bytes("s", swapped.data(), 4 * narrow.size(), ">f4", {37, 5, 6}).run(),
                  expected);
    expect_fields(
        m.job()
            .bytes("s", fortran.data(), 8 * narrow.size(), "<f8", {37, 5, 6}, {8, 296, 1480})
            .run(),
        expected);
    expect_fields(
        m.job().array("s", plane, {37, 5, 3}).set("model.modes.order", "[xy, xx, yy]").run(),
        expected);
}

TEST(Map, MeanStress) {
    const Modal m = Modal::random(21, 4, 5);
    const Values mean = scaled(Modal::random(21, 1, 6).stress, 1e-4);
    Job job = m.job().array("mean", mean, {21, 6}).set("mean_stress", "array:mean");
    expect_fields(job.run(), reference_map(m.moments(), m.duration, mean));
    EXPECT_FALSE(job.run().warns("alpha of sines"));
    EXPECT_TRUE(job.set("material.tensile_strength", 900).run().warns("alpha of sines"));
    // Goodman's line: in repeated tension, amplitude / f + mean / Rm = 1 is the limit, for t = f /
    // sqrt(3).
    Modal axial = worked_model();
    const double amplitude = axial.job().run().at("s_max");
    Job goodman = axial.job()
                      .set("options.sines_alpha", "goodman")
                      .set("material.torsion_limit", 252 / std::sqrt(3.0))
                      .set("mean_stress", "[100, 0, 0, 0, 0, 0]");
    EXPECT_TRUE(near(goodman.run().at("sines"), amplitude / 252 + 100.0 / 340, 1e-5));
}

TEST(Map, BorderPointsTakeTheWorstMaterialAndOthersAreLeftOut) {
    const Modal m = Modal::random(4, 3, 7);
    const Values strong = m.job().run().field("matsubara");
    Job job = m.job()
                  .array("a", Values{1, 1, 0, 0}, {4})
                  .array("b", Values{0, 1, 0, 1}, {4})
                  .array("c", Values{0, 0, 1, 1}, {4});
    job.set("model.modes.regions", "{A: 'array:a', B: 'array:b', C: 'array:c'}")
        .set("criteria", "[matsubara]");
    EXPECT_TRUE(job.run().warns("3 materials"));
    const Result r = job.set("material", "null")
                         .set("materials", "{a: {fatigue_limit: 252, tensile_strength: 340}, B: "
                                           "{fatigue_limit: 126, tensile_strength: 170}}")
                         .run();
    EXPECT_EQ(r.ids(), (Shape{1, 2, 4}));
    EXPECT_TRUE(near(r.field("matsubara"), {strong[0], 2 * strong[1], 2 * strong[3]}, 1e-6));
    EXPECT_EQ(r.number("points_left_out"), 1);
    EXPECT_TRUE(r.warns("1 of 4 points"));
}

TEST(Map, ForcesAndCorrelatedInputs) {
    const Modal m = Modal::random(5, 4, 8);
    const Values one = m.job().run().field("matsubara");
    // Displacements that make 1 N at point 2 act as a base acceleration of 1 g.
    Values displacement(60);
    for (int j = 0; j < 4; j++)
        displacement[12 + 3 * j + 1] = -g * m.participation[j];
    Job job =
        m.job().array("u", displacement, {5, 4, 3}).set("model.modes.displacement", "array:u");
    job.set(
        "load.1",
        "{force: {node: 2, direction: y}, unit: N^2/Hz, psd: [[20, 0.1], [2000, 0.1]], scale: 4}");
    EXPECT_TRUE(near(job.run().field("matsubara"), scaled(one, std::sqrt(5)), 1e-5));
    for (const auto &[coherence, phase] :
         {std::pair{1.0, 0.0}, {1.0, 180.0}, {0.25, 60.0}, {1.0, 90.0}}) {
        job.set("correlation", "[{inputs: [0, 1]}]")
            .set("correlation.0.coherence", coherence)
            .set("correlation.0.phase", phase);
        EXPECT_TRUE(near(
            job.run().field("matsubara"),
            scaled(one, std::sqrt(5 + 4 * std::sqrt(coherence) * std::cos(phase * M_PI / 180))),
            1e-5))
            << phase;
    }
}

// Input 0 drives a stiff mode, which follows it. Input 1 drives one at resonance, to the same size
// but a quarter turn behind; so the two add up if input 1 leads by as much.
TEST(Map, APositivePhaseMakesTheSecondInputLead) {
    const Modal m = {
        {1e4, 100}, {1, 1}, {1e6, 0, 0, 0, 0, 0, 4, 0, 0, 0, 0, 0}, 0.02, 99.99, 100.01, 1, 60};
    Job job = m.job().set("model.modes.participation", "[[0, 0, 1], [1, 0, 0]]");
    const double one = job.run().at("von_mises_rms");
    job.set("load.1", "{base: x, unit: g^2/Hz, psd: [[99.99, 1], [100.01, 1]]}");
    EXPECT_TRUE(near(job.set("correlation", "[{inputs: [0, 1], coherence: 1, phase: 90}]")
                         .run()
                         .at("von_mises_rms"),
                     2 * one, 1e-3));
}

TEST(Map, RayleighDampingEqualsItsRatios) {
    const Modal m = Modal::random(5, 3, 9);
    testing::Message ratios;
    for (const double f : m.frequency)
        ratios << 10 / (4 * M_PI * f) + 1e-5 * M_PI * f << ", ";
    EXPECT_TRUE(
        near(m.job().set("model.damping", "{rayleigh: [10, 1e-5]}").run().field("matsubara"),
             m.job().set("model.damping", "[" + ratios.GetString() + "]").run().field("matsubara"),
             1e-6));
}

TEST(Map, FewPeaksAreWarnedOf) {
    EXPECT_TRUE(worked_model().job().set("duration", 0.01).run().warns("N < 10"));
    EXPECT_FALSE(worked_model().job().run().warns("N < 10"));
    Modal brief = worked_model();
    brief.duration = 0.001;
    expect_fields(brief.job().run(), reference_map(brief.moments(), brief.duration));
}

} // namespace
