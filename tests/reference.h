// The spectral method in plain float64, sharing no code with the product: moments in closed form,
// LAPACK's eigenvectors, and 3 x 3 tensors for planes.
#pragma once

#include "support.h"

#include <array>

using Stress = std::array<double, 6>; // xx, yy, zz, xy, yz, xz
using Vector = std::array<double, 3>;
using Matrix = std::array<Stress, 6>;
using Moments = std::array<Matrix, 3>; // m0, m2 and m4

// A modal model under base z acceleration of a flat PSD, in mm-t-s.
struct Modal {
    Values frequency, participation;
    Values stress; // points x modes x 6
    double damping = 0.02, low = 20, high = 2000, level = 0.1, duration = 60;

    // Every mode stresses a point about equally.
    static Modal random(int points, int modes, unsigned seed);
    [[nodiscard]] int64_t modes() const {
        return static_cast<int64_t>(frequency.size());
    }
    [[nodiscard]] int64_t points() const {
        return static_cast<int64_t>(stress.size()) / 6 / modes();
    }
    [[nodiscard]] Job job() const;
    [[nodiscard]] std::vector<Moments> moments() const;
    // The stress of a point for a base acceleration of 1 mm/s^2.
    [[nodiscard]] std::array<Complex, 6> response(int64_t point, double f) const;
};

constexpr double g = 9806.65, fatigue_limit = 252, torsion_limit = 160, tensile_strength = 340;
extern const char *const steel;

double moment_along(const Matrix &moment, const Stress &probe);
double peak_along(const Moments &moments, const Stress &probe, double duration);

// The probe of n' s m.
Stress probe_of(const Vector &n, const Vector &m);

// The deviator's semi-axes: the mean and the standard deviation of each.
std::vector<std::pair<double, double>> semi_axes(const Moments &moments, double duration);

// The published fields of `steel`, by name. `mean` is empty, or six values a point.
std::map<std::string, Values> reference_map(const std::vector<Moments> &moments, double duration,
                                            const Values &mean = {});

void expect_fields(const Result &result, const std::map<std::string, Values> &expected,
                   double tolerance = 1e-4);

// Stresses, six values each, as seen from a random frame.
Values rotated(const Values &stress, unsigned seed);

// A job for tabulated PSD matrices of `size` x `size`, and `steel`.
Job tabulated_job(const std::vector<Complex> &matrices, const Values &frequency, int64_t size = 6);
