// Folded factors, point by point against the closed form. CUDA keeps whole triangles.
#include "reference.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace {

// Without a later stage m2 and m4 are folded more loosely, so both ways are run.
void expect_folded(const Modal &m, double tolerance = 1e-5) {
    const auto expected = reference_map(m.moments(), m.duration);
    const auto triangles = static_cast<double>(3 * m.modes() * (m.modes() + 1)) / 2;
    for (const auto &[name, value] : variants())
        for (const bool life : {false, true}) {
            SCOPED_TRACE(testing::Message() << m.modes() << " modes, " << value << ", " << life);
            Job job = m.job().option(name, value);
            const Result r = (life ? job.set("life.method", "narrow_band") : job).run();
            for (const char *field : {"von_mises_rms", "sqrt_j2a", "s_max", "crossland"})
                EXPECT_TRUE(near(r.field(field), expected.at(field), tolerance)) << field;
            EXPECT_EQ(r.number("timing.terms") < triangles, !on_cuda());
        }
}

TEST(Folding, KeepsEveryPointAtAnyDampingAndDuration) {
    for (const auto &[modes, damping, duration] :
         {std::tuple{32, 0.02, 60.0}, {43, 1e-4, 0.002}, {70, 0.3, 1.0}, {130, 0.01, 1e5}}) {
        Modal m = Modal::random(9, modes, modes);
        m.damping = damping;
        m.duration = duration;
        expect_folded(m);
    }
}

// Point j feels mode j alone, so that no other mode hides an error in it.
TEST(Folding, KeepsWeakModesAsExactlyAsStrongOnes) {
    Modal m = Modal::random(48, 48, 1);
    for (int j = 0; j < 48; j++) {
        const double weakness = std::pow(1e-3, j % 4);
        m.participation[j] *= weakness;
        for (int i = 0; i < 48 * 6; i++)
            m.stress[j * 48 * 6 + i] *= i / 6 == j ? 1 / weakness : 0;
    }
    expect_folded(m);
}

TEST(Folding, IgnoresModesThatAreNotExcited) {
    Modal m = Modal::random(9, 64, 2);
    for (int j = 0; j < 64; j++)
        if (j % 3 == 0 || j / 8 == 4 || j >= 56)
            m.participation[j] = 0;
    expect_folded(m);
}

TEST(Folding, KeepsModesOutsideTheBand) {
    Modal m = Modal::random(9, 64, 3);
    m.low = 500;
    m.high = 1100;
    expect_folded(m);
}

// Pairs of close modes with opposite stresses, some of them parted by the end of a section.
TEST(Folding, KeepsWhatCancellingModesLeave) {
    Modal m = Modal::random(9, 49, 4);
    for (int j = 2; j < 49; j += 2) {
        m.frequency[j] = 1.0005 * m.frequency[j - 1];
        m.participation[j] = m.participation[j - 1];
        for (int point = 0; point < 9; point++)
            for (int i = (point * 49 + j) * 6; i < (point * 49 + j + 1) * 6; i++)
                m.stress[i] = -m.stress[i - 6];
    }
    m.participation[0] = 0;
    expect_folded(m, 3e-5);
}

TEST(Folding, TakesModesInAnyOrder) {
    Modal m = Modal::random(9, 96, 5);
    std::shuffle(m.frequency.begin(), m.frequency.end(), std::mt19937(m.modes()));
    expect_fields(m.job().run(), reference_map(m.moments(), m.duration), 1e-5);
}

// Later orders have foldings of their own. Tabulated PSDs of the same response use none.
TEST(Folding, GivesTheLivesOfTheTabulatedResponse) {
    Modal m = Modal::random(3, 56, 6);
    m.damping = 0.05;
    Values f(1981);
    std::vector<Complex> matrices;
    for (size_t i = 0; i < 3 * f.size(); i++) {
        f[i % f.size()] = 20 + static_cast<double>(i % f.size());
        const auto h = m.response(static_cast<int64_t>(i / f.size()), f[i % f.size()]);
        for (int k = 0; k < 36; k++)
            matrices.push_back(m.level * g * g * h[k / 6] * std::conj(h[k % 6]));
    }
    for (const char *life : {"{method: dirlik}", "{method: tovo_benasciutti_075}"})
        EXPECT_TRUE(near(m.job().set("life", life).run().field("life"),
                         tabulated_job(matrices, f).set("life", life).run().field("life"), 1e-4))
            << life;
}

} // namespace
