#include "reference.h"

#include <cmath>
#include <random>

extern "C" int LAPACKE_dsyev(int layout, char job, char triangle, int n, double *matrix,
                             int leading, double *values);

const char *const steel =
    "material: {fatigue_limit: 252, torsion_limit: 160, tensile_strength: 340, sn: {k: 7.2, C: "
    "7.61e23}}\ncriteria: [matsubara, sines, crossland]\n";

Modal Modal::random(int points, int modes, unsigned seed) {
    std::mt19937 engine(seed);
    std::normal_distribution<double> normal;
    Modal m;
    for (int j = 0; j < modes; j++) {
        m.frequency.push_back(
            60 + 1800 * (j + std::uniform_real_distribution<double>(0.1, 0.9)(engine)) / modes);
        m.participation.push_back(j % 2 ? -0.004 : 0.005);
    }
    for (int i = 0; i < points * modes * 6; i++)
        m.stress.push_back(15 * normal(engine) * std::pow(m.frequency[i / 6 % modes], 1.5) /
                           std::sqrt(modes));
    return m;
}

Job Modal::job() const {
    Values gamma;
    for (const double value : participation)
        gamma.insert(gamma.end(), {0.5 * value, 0, value});
    Job job(std::string("units: mm-t-s\nmodel:\n  modes: {stress: 'array:s', frequencies: "
                        "'array:f', participation: 'array:p'}\nload: [{base: z, unit: g^2/Hz}]\n") +
            steel);
    job.array("s", stress, {points(), modes(), 6})
        .array("f", frequency, {modes()})
        .array("p", gamma, {modes(), 3})
        .set("model.damping", damping)
        .set("duration", duration);
    return job.set("load.0.psd", (testing::Message() << "[[" << low << ", " << level << "], ["
                                                     << high << ", " << level << "]]")
                                     .GetString());
}

std::array<Complex, 6> Modal::response(int64_t point, double f) const {
    std::array<Complex, 6> sum{};
    for (int64_t j = 0; j < modes(); j++)
        for (int c = 0; c < 6; c++)
            sum[c] -=
                stress[(point * modes() + j) * 6 + c] * participation[j] /
                (4 * M_PI * M_PI *
                 Complex(frequency[j] * frequency[j] - f * f, 2 * damping * frequency[j] * f));
    return sum;
}

// H_i conj(H_j) has four simple poles, so f^k times it integrates by partial fractions.
std::vector<Moments> Modal::moments() const {
    using Long = std::complex<long double>;
    const int64_t n = modes();
    std::vector<Long> poles;
    std::vector<Long> logs;
    for (int64_t i = 0; i < 2 * n; i++) {
        poles.push_back(static_cast<long double>(frequency[i / 2]) *
                        Long((i % 2 ? -1 : 1) * std::sqrt(1.0L - damping * damping), damping));
        logs.push_back(std::log(Long(high) - poles[i]) - std::log(Long(low) - poles[i]));
    }
    std::vector<Vector> modal(n * n);
    for (int64_t i = 0; i < n * n; i++) {
        const int64_t index[4] = {i / n * 2, i / n * 2 + 1, i % n * 2, i % n * 2 + 1};
        const auto pick = [&](const std::vector<Long> &from, int a) {
            return a < 2 ? from[index[a]] : std::conj(from[index[a]]);
        };
        const double scale =
            level * g * g * participation[i / n] * participation[i % n] / std::pow(2 * M_PI, 4);
        long double sums[3] = {0, 0, high - low};
        for (int a = 0; a < 4; a++) {
            const Long p = pick(poles, a);
            Long term =
                pick(logs, a) / ((p - pick(poles, (a + 1) % 4)) * (p - pick(poles, (a + 2) % 4)) *
                                 (p - pick(poles, (a + 3) % 4)));
            for (long double &sum : sums) {
                sum += term.real();
                term *= p * p;
            }
        }
        for (int k = 0; k < 3; k++)
            modal[i][k] = scale * static_cast<double>(sums[k]);
    }
    std::vector<Moments> all(points(), Moments{});
    for (int64_t point = 0; point < points(); point++)
        for (int64_t i = 0; i < 3 * n; i++) {
            const double *s = &stress[point * n * 6];
            Stress row{};
            for (int64_t j = 0; j < 6 * n; j++)
                row[j % 6] += modal[i / 3 * n + j / 6][i % 3] * s[j];
            for (int c = 0; c < 36; c++)
                all[point][i % 3][c / 6][c % 6] += s[i / 3 * 6 + c / 6] * row[c % 6];
        }
    return all;
}

static double bilinear(const Matrix &moment, const Stress &a, const Stress &b) {
    double sum = 0;
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++)
            sum += a[i] * moment[i][j] * b[j];
    return sum;
}

double moment_along(const Matrix &moment, const Stress &probe) {
    return bilinear(moment, probe, probe);
}

static std::pair<double, double> gumbel(const Moments &m, const Stress &probe, double duration) {
    const double m0 = moment_along(m[0], probe);
    const double ratio = moment_along(m[2], probe) / moment_along(m[1], probe);
    if (m0 <= 0 || !(ratio > 0) || std::isinf(ratio))
        return {0, 0};
    const double u = std::sqrt(2 * std::log(std::max(duration * std::sqrt(ratio), M_E)));
    return {std::sqrt(m0) * (u + 0.5772156649 / u), std::sqrt(m0 / 6) * M_PI / u};
}

double peak_along(const Moments &moments, const Stress &probe, double duration) {
    return gumbel(moments, probe, duration).first;
}

Stress probe_of(const Vector &n, const Vector &m) {
    return {n[0] * m[0],
            n[1] * m[1],
            n[2] * m[2],
            n[0] * m[1] + n[1] * m[0],
            n[1] * m[2] + n[2] * m[1],
            n[0] * m[2] + n[2] * m[0]};
}

static const double third = 1 / std::sqrt(3.0);
static const Stress deviator[5] = {{third, -third / 2, -third / 2},
                                   {0, 0.5, -0.5},
                                   {0, 0, 0, 1},
                                   {0, 0, 0, 0, 1},
                                   {0, 0, 0, 0, 0, 1}};

std::vector<std::pair<double, double>> semi_axes(const Moments &moments, double duration) {
    double covariance[25];
    double values[5];
    for (int i = 0; i < 25; i++)
        covariance[i] = bilinear(moments[0], deviator[i / 5], deviator[i % 5]);
    EXPECT_EQ(LAPACKE_dsyev(102, 'V', 'L', 5, covariance, 5, values), 0);
    std::vector<std::pair<double, double>> axes;
    for (int k = 4; k >= 0; k--) {
        Stress probe{};
        for (int i = 0; i < 30; i++)
            probe[i % 6] += covariance[5 * k + i / 6] * deviator[i / 6][i % 6];
        axes.push_back(gumbel(moments, probe, duration));
    }
    return axes;
}

std::map<std::string, Values> reference_map(const std::vector<Moments> &moments, double duration,
                                            const Values &mean) {
    std::map<std::string, Values> fields;
    for (size_t point = 0; point < moments.size(); point++) {
        const Moments &m = moments[point];
        const auto steady = [&](int c) { return mean.empty() ? 0 : mean[6 * point + c]; };
        double variance = 0;
        double square = 0;
        for (const Stress &row : deviator)
            variance += moment_along(m[0], row);
        for (const auto &axis : semi_axes(m, duration))
            square += axis.first * axis.first;
        std::pair<double, double> normal = {-1, 0};
        for (int c = 0; c < 3; c++) {
            Stress probe{};
            probe[c] = 1;
            normal = std::max(normal, {peak_along(m, probe, duration), steady(c)});
        }
        const double shear = std::sqrt(square);
        const double p = (steady(0) + steady(1) + steady(2)) / 3;
        const double f = fatigue_limit;
        const double t = torsion_limit;
        const double fracture = 1.84 * tensile_strength;
        const double alpha = f * third / (fracture - f);
        fields["von_mises_rms"].push_back(std::sqrt(3 * std::max(variance, 0.0)));
        fields["sqrt_j2a"].push_back(shear);
        fields["s_max"].push_back(normal.first + normal.second);
        fields["matsubara"].push_back((shear + alpha * (normal.first + normal.second)) /
                                      (alpha * fracture));
        fields["sines"].push_back(
            (shear +
             (3 * t * (tensile_strength + f) / (f * tensile_strength) - std::sqrt(6.0)) * p) /
            t);
        fields["crossland"].push_back(
            (shear + (3 * t / f - std::sqrt(3.0)) *
                         (p + peak_along(m, {1.0 / 3, 1.0 / 3, 1.0 / 3}, duration))) /
            t);
    }
    return fields;
}

void expect_fields(const Result &result, const std::map<std::string, Values> &expected,
                   double tolerance) {
    for (const auto &[name, values] : expected)
        EXPECT_TRUE(close(result.field(name), values, tolerance)) << name;
}

Values rotated(const Values &stress, unsigned seed) {
    std::mt19937 engine(seed);
    Vector axes[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int turn = 0; turn < 6; turn++) {
        const double angle = std::uniform_real_distribution<double>(0, 2 * M_PI)(engine);
        for (Vector &axis : axes) {
            const Complex z =
                Complex(axis[turn % 3], axis[(turn + 1) % 3]) * std::polar(1.0, angle);
            axis[turn % 3] = z.real();
            axis[(turn + 1) % 3] = z.imag();
        }
    }
    Values turned(stress.size());
    for (size_t i = 0; i < stress.size(); i++) {
        const size_t c = i % 6;
        const Stress probe = probe_of(axes[c % 3], axes[c < 3 ? c : (c + 1) % 3]);
        for (size_t k = 0; k < 6; k++)
            turned[i] += probe[k] * stress[i - c + k];
    }
    return turned;
}

Job tabulated_job(const std::vector<Complex> &matrices, const Values &frequency, int64_t size) {
    const auto lines = static_cast<int64_t>(frequency.size());
    Job job(std::string("units: mm-t-s\nmodel: {psd: {matrix: 'array:g', frequencies: "
                        "'array:f'}}\nduration: 60\n") +
            steel);
    return job
        .array("g", matrices,
               {static_cast<int64_t>(matrices.size()) / (lines * size * size), lines, size, size})
        .array("f", frequency, {lines});
}
