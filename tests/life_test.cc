// Life methods, S-N curves and duty cycles.
#include "reference.h"

#include <cmath>
#include <functional>

namespace {

constexpr double sn_k = 7.2, C = 7.61e23;

// A uniaxial stress whose PSD has these levels at 0, 10, 20, ... Hz.
Job uniaxial(const Values &levels) {
    std::vector<Complex> matrices(9 * levels.size());
    Values f;
    for (size_t i = 0; i < levels.size(); i++) {
        matrices[9 * i] = levels[i];
        f.push_back(10.0 * static_cast<double>(i));
    }
    return tabulated_job(matrices, f, 3).set("life", "{}");
}

const Values two_bands = {0, 300, 200, 0, 0, 0, 0, 10, 60, 20, 0};

double moment(double order) {
    double sum = 0;
    for (size_t i = 1; i < two_bands.size(); i++)
        sum += 10 * two_bands[i] * std::pow(10.0 * static_cast<double>(i), order);
    return sum;
}

// Cycles a second for each unit of amplitude over the RMS, as the methods' authors give them.
std::map<std::string, std::function<double(double)>> densities() {
    const double crossings = std::sqrt(moment(2) / moment(0));
    const double peaks = std::sqrt(moment(4) / moment(2));
    const double a2 = crossings / peaks;
    const double a1 = moment(1) / std::sqrt(moment(0) * moment(2));
    const auto rayleigh = [](double z, double s) {
        return z / (s * s) * std::exp(-z * z / (2 * s * s));
    };
    const auto tovo = [=](double b) {
        return [=](double z) {
            return b * crossings * rayleigh(z, 1) + (1 - b) * peaks * rayleigh(z, a2);
        };
    };
    const double xm = moment(1) / moment(0) / peaks;
    const double d1 = 2 * (xm - a2 * a2) / (1 + a2 * a2);
    const double r = (a2 - xm - d1 * d1) / (1 - a2 - d1 + d1 * d1);
    const double d2 = (1 - a2 - d1 + d1 * d1) / (1 - r);
    const double q = 1.25 * (a2 - (1 - d1 - d2) - d2 * r) / d1;
    const double a = 8 - 7 * a2;
    const double w =
        (1 - a2) / (1 - std::sqrt(2 / M_PI) * std::tgamma(1 + 1 / 1.1) * std::pow(a, -1 / 1.1));
    const double e = std::sqrt(1 - a2 * a2);
    return {{"narrow_band", [=](double z) { return crossings * rayleigh(z, 1); }},
            {"tovo_benasciutti_075",
             tovo((std::pow(moment(0.75), 2) / (moment(0) * moment(1.5)) - a2 * a2) / (e * e))},
            {"tovo_benasciutti",
             tovo((a1 - a2) * (1.112 * (1 + a1 * a2 - a1 - a2) * std::exp(2.11 * a2) + a1 - a2) /
                  std::pow(a2 - 1, 2))},
            {"dirlik",
             [=](double z) {
                 return peaks * (d1 / q * std::exp(-z / q) + d2 * rayleigh(z, r) +
                                 (1 - d1 - d2) * rayleigh(z, 1));
             }},
            {"wirsching_light",
             [=](double z) {
                 return (0.926 - 0.033 * sn_k +
                         (0.074 + 0.033 * sn_k) * std::pow(1 - e, 1.587 * sn_k - 2.323)) *
                        crossings * rayleigh(z, 1);
             }},
            {"zhao_baker",
             [=](double z) {
                 return peaks * (w * a * 1.1 * std::pow(z, 0.1) * std::exp(-a * std::pow(z, 1.1)) +
                                 (1 - w) * rayleigh(z, 1));
             }},
            {"lalanne", [=](double z) {
                 return peaks * (e / std::sqrt(2 * M_PI) * std::exp(-z * z / (2 * e * e)) +
                                 a2 * rayleigh(z, 1) * std::erfc(-a2 * z / (e * M_SQRT2)) / 2);
             }}};
}

TEST(Life, MethodsMatchTheirIntegralsOnEveryCurve) {
    const double rms = std::sqrt(moment(0));
    for (const auto &[method, density] : densities())
        for (const auto &[knee, below] :
             {std::pair{0.0, 0.0}, {2.5, 13.4}, {3.0, 0.0}, {6.0, 0.0}, {6.0, 9.0}}) {
            double rate = 0;
            for (int i = 0; i < 40000; i++) {
                const double z = (i + 0.5) * 1e-3;
                rate += 1e-3 * density(z) * std::pow(z * rms, sn_k) / C *
                        (z > knee ? 1 : (below > 0 ? std::pow(z / knee, below - sn_k) : 0));
            }
            Job job = uniaxial(two_bands).set("life.method", method);
            if (knee > 0)
                job.set("material.sn.knee.amplitude", knee * rms);
            if (below > 0)
                job.set("material.sn.knee.k", below);
            for (const auto &[name, value] : variants())
                EXPECT_TRUE(near(job.option(name, value).run().at("life"), 1 / rate, 2e-4))
                    << method << ", knee " << knee;
        }
    const double bands = 0.683 + 0.271 * std::pow(2, sn_k) + 0.0433 * std::pow(3, sn_k);
    EXPECT_TRUE(near(uniaxial(two_bands).set("life.method", "steinberg").run().at("life"),
                     C / (std::sqrt(moment(2) / moment(0)) * std::pow(rms, sn_k) * bands), 1e-4));
}

TEST(Life, OneLineGivesTheNarrowBandValue) {
    const double life = C / (30 * std::pow(2 * 4900, sn_k / 2) * std::tgamma(1 + sn_k / 2));
    for (const auto &method : densities())
        for (const char *stress : {"von_mises", "max_normal", "max_shear", "projection"})
            EXPECT_TRUE(near(uniaxial({0, 0, 0, 490, 0, 0, 0, 0})
                                 .set("life.method", method.first)
                                 .set("life.stress", stress)
                                 .run()
                                 .at("life"),
                             life, 1e-4))
                << method.first << stress;
}

TEST(Life, MatchesFLife) {
    const std::string path = public_file("psd/comparison_PSD_multiaxial.npy");
    if (path.empty())
        GTEST_SKIP() << "the public data are absent";
    const std::string file = read_file(path);
    std::vector<Complex> full(size_t{600} * 36);
    memcpy(full.data(), file.data() + file.size() - 16 * full.size(), 16 * full.size());
    std::vector<Complex> plane;
    Values f;
    for (int line = 0; line < 600; line++) {
        f.push_back(line);
        for (const int i : {0, 1, 3})
            for (const int j : {0, 1, 3})
                plane.push_back(954.0235455 * full[36 * line + 6 * i + j]);
    }
    const std::vector<std::tuple<const char *, const char *, double>> lives = {
        {"von_mises", "narrow_band", 1245.061},
        {"von_mises", "dirlik", 1279.325},
        {"von_mises", "tovo_benasciutti", 1306.330},
        {"von_mises", "tovo_benasciutti_075", 1268.839},
        {"von_mises", "wirsching_light", 1555.352},
        {"von_mises", "zhao_baker", 1287.115},
        {"max_normal", "tovo_benasciutti", 7487.61},
        {"max_shear", "tovo_benasciutti", 796.54}};
    Job job = tabulated_job(plane, f, 3).set("material.sn", "{k: 5.570503, C: 1.429474e17}");
    for (const auto &[stress, method, life] : lives)
        EXPECT_TRUE(near(job.set("life.stress", stress).set("life.method", method).run().at("life"),
                         life, 1e-3))
            << stress << method;
    EXPECT_GT(job.set("model.psd.matrix", path)
                  .set("model.psd.order", "[xx, yy, zz, xy, xz, yz]")
                  .run()
                  .at("life"),
              0);
}

TEST(Life, EveryFormOfOneCurve) {
    const Result first = uniaxial(two_bands).set("material.sn", "{k: 5, C: 3.2e17}").run();
    EXPECT_TRUE(near(first.number("sn_curves.0.amplitude"), 200, 1e-9));
    for (const char *form :
         {"{k: 5, C: 1.024e19, measure: range}", "{k: 5, amplitude: 200, cycles: 1e6}",
          "{k: 5, range: 400, cycles: 1e6}", "{coefficient: 3641.128406, exponent: -0.2}"})
        EXPECT_TRUE(near(uniaxial(two_bands).set("material.sn", form).run().at("life"),
                         first.at("life"), 2e-5))
            << form;
    EXPECT_TRUE(says(uniaxial(two_bands).set("material.sn", "{k: 5, cycles: 1e6}").refusal(),
                     {"material.sn", "amplitude, range"}));
    EXPECT_TRUE(near(uniaxial(two_bands)
                         .set("material.sn", "{k: 5, C: 3.2e17, knee: {cycles: 1e6}}")
                         .run()
                         .number("sn_curves.0.knee_amplitude"),
                     200, 1e-9));
}

TEST(Life, MeanCorrections) {
    const double life = uniaxial(two_bands).run().at("life");
    for (const char *stress : {"von_mises", "max_normal", "max_shear"}) {
        Job job = uniaxial(two_bands)
                      .set("life.stress", stress)
                      .set("mean_stress", "[85, 0, 0, 0, 0, 0]");
        EXPECT_TRUE(job.run().warns("ignores the mean"));
        EXPECT_TRUE(near(job.set("life.mean_correction", "goodman").run().at("life"),
                         life * std::pow(0.75, sn_k), 3e-4))
            << stress;
        EXPECT_TRUE(near(job.set("life.mean_correction", "gerber").run().at("life"),
                         life * std::pow(0.9375, sn_k), 3e-4))
            << stress;
        EXPECT_TRUE(near(job.set("mean_stress.0", -85).run().at("life"), life, 3e-4)) << stress;
    }
}

TEST(Life, ProjectionsCombineByThePublishedRule) {
    // Two independent shears, at 10 Hz and 80 Hz. In torsion the curve is the axial one times t /
    // f.
    std::vector<Complex> matrices(size_t{36} * 10);
    matrices[36 + 21] = 300;
    matrices[36 * 8 + 28] = 100;
    const auto damage = [](double rate, double variance) {
        return rate * std::pow(2 * variance, sn_k / 2) * std::tgamma(1 + sn_k / 2) /
               (C * std::pow(torsion_limit / fatigue_limit, sn_k));
    };
    const Result r = tabulated_job(matrices, {0, 10, 20, 30, 40, 50, 60, 70, 80, 90})
                         .set("life.stress", "projection")
                         .run();
    EXPECT_TRUE(
        near(r.at("life"),
             std::pow(std::pow(damage(10, 3000), 2 / sn_k) + std::pow(damage(80, 1000), 2 / sn_k),
                      -sn_k / 2),
             1e-4));
}

TEST(Life, ADeadPointLastsForEverInEveryFormat) {
    for (const char *stress :
         {"von_mises", "carpinteri_spagnoli", "max_normal", "max_shear", "projection"}) {
        const Result r =
            uniaxial({0, 0, 0}).set("life.stress", stress).set("criteria", "[matake]").run();
        const Folder out;
        EXPECT_EQ(r.at("life"), INFINITY);
        EXPECT_EQ(r.at("damage"), 0);
        ASSERT_EQ(vibmap_result_write(r.get(), out.path.c_str()), VIBMAP_OK);
        EXPECT_TRUE(says(read_file(out / "map.csv"), {",inf,0"}));
        EXPECT_FALSE(says(read_file(out / "map.csv"), {"nan"}));
        EXPECT_TRUE(says(read_file(out / "summary.json"), {"\"max\": null"}));
    }
}

TEST(Life, DutyCyclesSumDamageAndTakeTheWorstEndurance) {
    const Modal m = Modal::random(9, 4, 3);
    const std::string events[] = {
        "load: [{base: z, psd: navmat_p9492}], duration: 3600",
        "load: [{base: x, psd: gevs_acceptance, scale: 3}], duration: 600"};
    const Result x = m.job()
                         .set("life", "{}")
                         .set("load", "[{base: x, psd: gevs_acceptance, scale: 3}]")
                         .set("duration", 600)
                         .run();
    const Result z = m.job()
                         .set("life", "{}")
                         .set("load", "[{base: z, psd: navmat_p9492}]")
                         .set("duration", 3600)
                         .run();
    const Result both = m.job()
                            .set("life", "{}")
                            .set("load", "null")
                            .set("duration", "null")
                            .set("duty_cycle", "[{" + events[0] + "}, {" + events[1] + "}]")
                            .run();
    for (int i = 0; i < 9; i++) {
        EXPECT_TRUE(near(both.at("damage", i), x.at("damage", i) + z.at("damage", i), 1e-9));
        EXPECT_TRUE(near(both.at("life", i), 4200 / both.at("damage", i), 1e-9));
        EXPECT_EQ(both.at("matsubara", i), std::max(x.at("matsubara", i), z.at("matsubara", i)));
    }
    EXPECT_TRUE(near(z.at("damage"), 3600 / z.at("life"), 1e-9));
}

} // namespace
