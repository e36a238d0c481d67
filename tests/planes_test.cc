// The search over planes, against brute force and under changes of frame.
#include "reference.h"

#include <cmath>
#include <functional>

namespace {

struct Frame {
    Vector n, u, v;
};

Frame frame_at(double polar, double azimuth) {
    const double s = std::sin(polar);
    const double c = std::cos(polar);
    return {{s * std::cos(azimuth), s * std::sin(azimuth), c},
            {c * std::cos(azimuth), c * std::sin(azimuth), -s},
            {-std::sin(azimuth), std::cos(azimuth), 0}};
}

Vector mix(double a, const Vector &p, double b, const Vector &q) {
    return {a * p[0] + b * q[0], a * p[1] + b * q[1], a * p[2] + b * q[2]};
}

// The direction of largest shear variance on a plane.
Vector shear_direction(const Matrix &m0, const Frame &f) {
    const auto along = [&](double angle) {
        return moment_along(m0, probe_of(f.n, mix(std::cos(angle), f.u, std::sin(angle), f.v)));
    };
    const double angle =
        std::atan2(along(M_PI / 4) - along(-M_PI / 4), along(0) - along(M_PI / 2)) / 2;
    return mix(std::cos(angle), f.u, std::sin(angle), f.v);
}

// A grid of 2 degrees, then ever finer ones around its best plane.
Frame brute_force(const std::function<double(const Frame &)> &value) {
    std::array<double, 3> best = {-1, M_PI / 2, M_PI / 2};
    for (int level = 0, reach = 45; level < 14; level++, reach = 4) {
        const auto centre = best;
        for (int i = -reach; i <= reach; i++)
            for (int j = -reach; j <= reach; j++) {
                const double polar = centre[1] + i * M_PI / 90 / (1 << level);
                const double azimuth = centre[2] + j * M_PI / 90 / (1 << level);
                best = std::max(best, {value(frame_at(polar, azimuth)), polar, azimuth});
            }
    }
    return frame_at(best[1], best[2]);
}

double carpinteri_variance(const Moments &m, double duration) {
    const Frame first = brute_force([&](const Frame &f) {
        return peak_along({m[0], m[0], m[1]}, probe_of(f.n, f.n), duration);
    });
    const double tilt = 3 * M_PI / 8 * (1 - std::pow(torsion_limit / fatigue_limit, 2));
    double largest = 0;
    for (const double sign : {-1.0, 1.0}) {
        const Vector w =
            mix(std::cos(tilt), first.n, sign * std::sin(tilt), shear_direction(m[0], first));
        const Frame plane = frame_at(std::acos(w[2]), std::atan2(w[1], w[0]));
        largest = std::max(largest,
                           moment_along(m[0], probe_of(w, w)) +
                               fatigue_limit / torsion_limit *
                                   moment_along(m[0], probe_of(w, shear_direction(m[0], plane))));
    }
    return largest;
}

TEST(Planes, MatchBruteForce) {
    for (const int modes : {2, 9}) {
        const Modal model = Modal::random(18, modes, 10 + modes);
        std::map<std::string, Values> expected;
        for (const Moments &m : model.moments()) {
            const auto peak = [&](const Vector &a, const Vector &b) {
                return peak_along(m, probe_of(a, b), model.duration);
            };
            const Vector highest = brute_force([&](const Frame &f) { return peak(f.n, f.n); }).n;
            const Vector widest = brute_force([&](const Frame &f) {
                                      return moment_along(m[0], probe_of(f.n, f.n));
                                  }).n;
            const Frame plane = brute_force([&](const Frame &f) {
                return moment_along(m[0], probe_of(f.n, shear_direction(m[0], f)));
            });
            const Vector slip = shear_direction(m[0], plane);
            expected["s_max"].push_back(peak(highest, highest));
            expected["matake"].push_back(
                (peak(plane.n, slip) + (2 * torsion_limit / fatigue_limit - 1) *
                                           std::max(peak(plane.n, plane.n), peak(slip, slip))) /
                torsion_limit);
            expected["max_normal"].push_back(
                std::sqrt(moment_along(m[0], probe_of(widest, widest))));
            expected["max_shear"].push_back(2 *
                                            std::sqrt(moment_along(m[0], probe_of(plane.n, slip))));
            expected["carpinteri_spagnoli"].push_back(
                std::sqrt(carpinteri_variance(m, model.duration)));
        }
        for (const auto &[name, value] : variants()) {
            Job job = model.job()
                          .option(name, value)
                          .set("criteria", "[matsubara, matake]")
                          .set("options.s_max", "planes");
            for (const char *field : {"s_max", "matake"})
                EXPECT_TRUE(near(job.run().field(field), expected[field], 1e-4)) << field << value;
            for (const char *stress : {"max_normal", "max_shear", "carpinteri_spagnoli"})
                EXPECT_TRUE(near(job.set("life.stress", stress).run().field("equivalent_rms"),
                                 expected[stress], 1e-4))
                    << stress << value;
        }
    }
}

// Near a plane that one mode leaves unstressed the rate changes fast, and bends the hill of peaks.
TEST(Planes, ReachPeaksThatTheRateShapes) {
    const Modal model = {{411.72, 1841.13},
                         {0.005, 0.005},
                         {-1092, 12869, 0, -8705, 0, 0, -43679, -67266, 0, -78094, 0, 0,
                          -9200, -4396, 0, 3730,  0, 0, 9823,   -94333, 0, -15949, 0, 0}};
    Values expected;
    for (const Moments &m : model.moments()) {
        const auto peak = [&](const Frame &f) {
            return peak_along(m, probe_of(f.n, f.n), model.duration);
        };
        expected.push_back(peak(brute_force(peak)));
    }
    EXPECT_TRUE(
        near(model.job().set("options.s_max", "planes").run().field("s_max"), expected, 1e-5));
}

TEST(Planes, DependOnNeitherFrameNorScale) {
    for (const int modes : {1, 2, 3, 12}) {
        const Modal model = Modal::random(on_cuda() ? 40 : 300, modes, 20 + modes);
        const Values mean = scaled(Modal::random(static_cast<int>(model.points()), 1, 5).stress,
                                   modes == 3 ? 3e-5 : 0);
        for (const char *stress :
             {"carpinteri_spagnoli", "max_normal", "max_shear", "von_mises", "projection"}) {
            const auto run = [&](const Values &shapes, const Values &steady, double scale) {
                Job job = model.job()
                              .array("s", shapes, {model.points(), modes, 6})
                              .array("mean", steady, {model.points(), 6})
                              .set("mean_stress", "array:mean");
                return job.set("load.0.scale", scale)
                    .set("life.stress", stress)
                    .set("criteria", "[matsubara, matake]")
                    .set("options.s_max", "planes")
                    .run();
            };
            const Result first = run(model.stress, mean, 1);
            const Result turned = run(rotated(model.stress, modes), rotated(mean, modes), 1);
            for (const char *field : {"life", "matake", "matsubara"})
                EXPECT_TRUE(near(turned.field(field), first.field(field), 1e-3))
                    << field << " of " << stress << ", modes " << modes;
            EXPECT_TRUE(near(run(scaled(model.stress, 1e5), mean, 1e-6).field("life"),
                             scaled(first.field("life"), std::pow(1e4, -3.6)), 1e-3))
                << stress;
        }
    }
}

TEST(Planes, CarpinteriSpagnoliClosedForms) {
    for (unsigned seed = 0; seed < 10; seed++) {
        const Modal m{{150}, {0.005}, rotated({3e4, 0, 0, 0, 0, 0, 0, 0, 0, 3e4, 0, 0}, seed)};
        Job job = m.job()
                      .set("material.fatigue_limit", 270)
                      .set("material.torsion_limit", 170)
                      .set("life.stress", "carpinteri_spagnoli");
        const double rms = job.run().at("von_mises_rms");
        EXPECT_TRUE(near(job.run().field("equivalent_rms"),
                         {rms * std::sqrt(0.717897), rms * std::sqrt(1.575328)}, 2e-5));
        EXPECT_TRUE(near(job.set("options.shear_weight", "squared").run().field("equivalent_rms"),
                         {rms * std::sqrt(0.946336), rms * std::sqrt(2.489085)}, 2e-5));
    }
}

TEST(Planes, NormalPointsAlongAUniaxialStress) {
    const Modal m{{150}, {0.005}, {0, 3.6e4, 6.4e4, 0, -4.8e4, 0}};
    EXPECT_TRUE(close(m.job().set("life.stress", "max_normal").run().field("plane_normal"),
                      {0, -0.6, 0.8}, 1e-4));
}

TEST(Planes, OfEqualPlanesTheOneInMeanTensionGoverns) {
    for (unsigned seed = 0; seed < 10; seed++) {
        // Uniaxial stress has a cone of planes of equal shear; the mean stress lies across its
        // axis.
        const Modal m{{150}, {0.005}, rotated({3e4, 0, 0, 0, 0, 0}, seed)};
        Job job = m.job().set("criteria", "[matake]").set("options.s_max", "planes");
        const double peak = job.run().at("s_max");
        job.array("mean", rotated({0, 80, 0, 0, 0, 0}, seed), {1, 6})
            .set("mean_stress", "array:mean");
        EXPECT_TRUE(near(job.run().at("matake"),
                         (peak / 2 + (2 * torsion_limit / fatigue_limit - 1) * (peak / 2 + 40)) /
                             torsion_limit,
                         5e-4))
            << seed;
    }
}

} // namespace
