// The sandwich plate and reduced matrices, against closed forms.
#include "reference.h"

#include <cmath>

namespace {

Job sandwich() {
    return Job(std::string(R"(units: mm-t-s
model:
  sandwich_plate:
    size: [348, 304.8]
    elements: [8, 6]
    modes: 8
    edges: {x0: simple, x1: simple, y0: simple, y1: simple}
    base:  {thickness: 0.762, modulus: 68900, poisson: 0.3, density: 2.74e-9}
    cover: {thickness: 0.762, modulus: 68900, poisson: 0.3, density: 2.74e-9}
    core:  {thickness: 0.254, density: 0.999e-9, shear_modulus: 0.896, loss_factor: 0.5}
load: [{base: z, unit: g^2/Hz, psd: [[20, 1], [200, 1]]}]
duration: 60
)") + steel);
}

// The lowest four frequencies, then their loss factors.
Values closed_form(double base, double cover, double cover_modulus) {
    const double k1 = 68900 * base / 0.91;
    const double k3 = cover_modulus * cover / 0.91;
    const double c = 1 / k1 + 1 / k3;
    const Complex shear = 0.896 * Complex(1, 0.5) * c / 0.254;
    Values found(8);
    for (int i = 0; i < 4; i++) {
        const double kappa =
            std::pow((1 + i % 2) * M_PI / 348, 2) + std::pow((i < 2 ? 1 : 2) * M_PI / 304.8, 2);
        const Complex lambda =
            kappa * kappa *
            ((k1 * base * base + k3 * cover * cover) / 12 +
             std::pow(0.254 + (base + cover) / 2, 2) / c * shear / (shear + kappa)) /
            (2.74e-9 * (base + cover) + 0.254 * 0.999e-9);
        found[i] = std::sqrt(lambda.real()) / (2 * M_PI);
        found[4 + i] = lambda.imag() / lambda.real();
    }
    return found;
}

Values first_modes(const Result &r) {
    Values found;
    for (const char *key : {".frequency", ".loss_factor"})
        for (int i = 0; i < 4; i++)
            found.push_back(r.number("modes." + std::to_string(i) + key));
    return found;
}

TEST(Plate, ConvergesToTheClosedForm) {
    EXPECT_TRUE(near(closed_form(0.762, 0.762, 68900),
                     {60.24, 115.23, 130.43, 178.48, 0.1901, 0.2034, 0.1992, 0.1806}, 3e-4));
    for (const auto &[base, cover, modulus] :
         {std::tuple{0.762, 0.762, 68900.0}, {1.5, 0.3, 200000.0}}) {
        Job job = sandwich()
                      .set("model.sandwich_plate.base.thickness", base)
                      .set("model.sandwich_plate.cover.thickness", cover)
                      .set("model.sandwich_plate.cover.modulus", modulus);
        const Values exact = closed_form(base, cover, modulus);
        const Values coarse =
            first_modes(job.set("model.sandwich_plate.elements", "[15, 10]").run());
        const Values fine = first_modes(job.set("model.sandwich_plate.elements", "[30, 20]").run());
        EXPECT_TRUE(near(fine, exact, 0.01));
        for (int i = 0; i < 4; i++)
            EXPECT_LT(std::abs(fine[i] - exact[i]), 0.4 * std::abs(coarse[i] - exact[i]));
    }
}

TEST(Plate, BareFollowsPlateTheory) {
    Job job = sandwich()
                  .set("model.sandwich_plate.treatment", "none")
                  .set("model.sandwich_plate.size", "[300, 300]")
                  .set("model.sandwich_plate.elements", "[20, 20]")
                  .set("model.damping", 0.02);
    const Result r =
        job.set("load", "[{pressure: z, unit: kPa^2/Hz, psd: [[0.01, 100], [0.02, 100]], mean: 2}]")
            .run();
    const double first =
        M_PI / (300 * 300) * std::sqrt(68900 * 0.762 * 0.762 / (12 * 0.91 * 2.74e-9));
    const Values modes = first_modes(r);
    EXPECT_TRUE(near(Values(modes.begin(), modes.begin() + 4),
                     {first, 2.5 * first, 2.5 * first, 4 * first}, 0.006));
    // Navier's series gives a moment of 0.0479 q a^2 at the centre; the RMS here is 1 kPa, far
    // below resonance.
    const double stress = 6 * 0.04789 * 1e-3 * 300 * 300 / (0.762 * 0.762);
    EXPECT_TRUE(near(r.at("von_mises_rms", 220), stress, 0.005));
    EXPECT_TRUE(near(r.at("s_max", 441 + 220) - r.at("s_max", 220), 4 * stress, 0.005));
}

TEST(Plate, SupportsThatLeaveItFreeInItsPlane) {
    // With no Poisson effect, a strip on two simple edges is a beam.
    Job job = sandwich()
                  .set("model.sandwich_plate.treatment", "none")
                  .set("model.sandwich_plate.base.poisson", 0)
                  .set("model.damping", 0.02);
    const double beam = M_PI / 2 * std::sqrt(68900 * 0.762 * 0.762 / (12 * 2.74e-9));
    EXPECT_TRUE(
        near(job.set("model.sandwich_plate.edges", "{x0: simple, x1: simple, y0: free, y1: free}")
                 .run()
                 .number("modes.0.frequency"),
             beam / (348 * 348), 1e-3));
    EXPECT_TRUE(
        near(job.set("model.sandwich_plate.edges", "{x0: free, x1: free, y0: clamped, y1: free}")
                 .run()
                 .number("modes.0.frequency"),
             0.35625 * beam / (304.8 * 304.8), 1e-3));
    const double corner =
        job.set("model.sandwich_plate.edges", "{x0: simple, x1: free, y0: simple, y1: free}")
            .run()
            .number("modes.0.frequency");
    EXPECT_TRUE(
        near(job.set("model.sandwich_plate.edges", "{x0: free, x1: simple, y0: free, y1: simple}")
                 .run()
                 .number("modes.0.frequency"),
             corner, 1e-6));
    EXPECT_TRUE(
        says(job.set("model.sandwich_plate.edges.x1", "free").refusal(), {"edges", "move freely"}));
}

TEST(Plate, PatchesLieBetweenBareAndFull) {
    const Result full = sandwich().run();
    Job job = sandwich().set("model.sandwich_plate.treatment", "[{x: [0, 174], y: [0, 304.8]}]");
    EXPECT_GT(job.run().number("modes.0.loss_factor"), 0.02);
    EXPECT_LT(job.run().number("modes.0.loss_factor"), full.number("modes.0.loss_factor"));
    EXPECT_EQ(job.set("model.sandwich_plate.treatment.1", "{x: [174, 348], y: [0, 304.8]}")
                  .run()
                  .field("sines"),
              full.field("sines"));
}

// A mass of 2 on springs of 1e5 and 3e4 G.
Job oscillator(const std::string &core) {
    Job job(std::string("units: mm-t-s\nmodel: {reduced: {mass: [[2]], stiffness: [[1e5]], "
                        "viscoelastic: [[3e4]], loads: [[5]], stress: 'array:s'}}\n"
                        "load: [{psd: [[49.99, 50], [50.01, 50]]}]\nduration: 60\n") +
            steel);
    return job.array("s", Values{1e6, 0, 0}, {1, 1, 3}).set("model.reduced.core", core);
}

double response(Complex modulus) {
    return 5e6 / std::abs(1e5 + 3e4 * modulus - 2 * std::pow(100 * M_PI, 2));
}

TEST(Reduced, EveryKindOfModulusAndShift) {
    EXPECT_TRUE(near(oscillator("{shear_modulus: 2, loss_factor: 0.5}").run().at("von_mises_rms"),
                     response({2, 1}), 1e-5));
    Job fractional =
        oscillator("{fractional: {relaxed: 1, glassy: 101, frequency: 1e4, alpha: 0.7, beta: 0.2, "
                   "delta: 3}, shift: {wlf: {c1: 9, c2: 100, reference: 20, range: [-20, 80]}}}");
    const Complex z(0, 50 * std::pow(10, -9.0 * 10 / 110) / 1e4);
    EXPECT_TRUE(near(fractional.set("model.temperature", 30).run().at("von_mises_rms"),
                     response(1.0 + 100.0 / (1.0 + 3.0 * std::pow(z, -0.2) + std::pow(z, -0.7))),
                     1e-5));
    EXPECT_TRUE(says(fractional.set("model.temperature", 81).refusal(), {"81 C", "-20 to 80"}));
    Job table = oscillator(
        "{table: [[50, 1, 0.2], [5000, 9, 0.8]], shift: {table: [[0, 2], [20, 0], [40, -2]]}}");
    EXPECT_TRUE(near(table.set("model.temperature", 10).run().at("von_mises_rms"),
                     response({3, 1.2}), 1e-5));
    EXPECT_TRUE(
        says(table.set("model.temperature", 30).refusal(), {"the table covers 500 to 50000 Hz"}));
    // The resonance is where the stiffness at that frequency balances the mass.
    const Result r = table.set("model.temperature", 10).run();
    const double f = r.number("modes.0.frequency");
    EXPECT_TRUE(
        near(2 * std::pow(2 * M_PI * f, 2), 1e5 + 3e4 * std::pow(f / 5, std::log10(3)), 2e-3));
}

TEST(Plate, WorksWithEveryAnalysis) {
    Job job = sandwich()
                  .set("model.sandwich_plate.elements", "[4, 4]")
                  .set("life", "{}")
                  .set("reliability.samples", 20)
                  .set("duration", 2)
                  .set("monte_carlo", "{histories: 30, points: {worst: 1}}");
    const Result r = job.validate();
    const auto worst = static_cast<size_t>(r.number("hot_spots.0.id")) - 1;
    EXPECT_TRUE(near(r.at("mc_sqrt_j2a", worst), r.at("sqrt_j2a", worst), 0.08));
    EXPECT_TRUE(near(r.at("sines_mean", worst), r.at("sines", worst), 0.03));
    auto cases = job.set("sweep.grid", "{model.sandwich_plate.core.loss_factor: [0.5, 0.1]}")
                     .sweep()
                     .cases();
    EXPECT_TRUE(near(std::stod(cases[0]["max_damage"]), r.number("fields.damage.max"), 1e-6));
    EXPECT_GT(std::stod(cases[1]["max_sines"]), 2 * std::stod(cases[0]["max_sines"]));
}

} // namespace
