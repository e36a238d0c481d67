// Models given as PSD matrices, FRFs or time histories.
#include "reference.h"

#include <cmath>

namespace {

struct Table {
    Values f;
    std::vector<Complex> frf, psd;
    std::vector<Moments> moments;
};

// On a grid that is not uniform, with moments by the trapezoid rule.
Table tabulate(const Modal &m, int lines) {
    Table t;
    for (int i = 0; i < lines; i++)
        t.f.push_back(m.low * std::pow(m.high / m.low, i / (lines - 1.0)));
    t.f.back() = m.high;
    t.moments.resize(m.points(), Moments{});
    for (int64_t i = 0; i < m.points() * lines; i++) {
        const int64_t line = i % lines;
        const auto h = m.response(i / lines, t.f[line]);
        const double width =
            (t.f[std::min<int64_t>(line + 1, lines - 1)] - t.f[std::max<int64_t>(line - 1, 0)]) / 2;
        t.frf.insert(t.frf.end(), h.begin(), h.end());
        for (int c = 0; c < 36; c++) {
            t.psd.push_back(m.level * g * g * h[c / 6] * std::conj(h[c % 6]));
            for (int k = 0; k < 3; k++)
                t.moments[i / lines][k][c / 6][c % 6] +=
                    width * std::pow(t.f[line], 2 * k) * t.psd.back().real();
        }
    }
    return t;
}

TEST(Tabulated, EveryTypeAndSizeOfMatrix) {
    for (const int lines : {2, 3, 301}) {
        Modal m = Modal::random(19, 3, 1);
        for (size_t i = 0; i < m.stress.size(); i++)
            m.stress[i] *= i % 6 == 2 || i % 6 > 3 ? 0 : 1;
        const Table t = tabulate(m, lines);
        const auto expected = reference_map(t.moments, 60);
        for (const auto &[name, value] : variants())
            for (int form = 0; form < 8; form++) {
                const int64_t size = form & 4 ? 3 : 6;
                Values wide;
                for (size_t i = 0; i < t.psd.size(); i++) {
                    if (size == 3 && (i % 6 == 2 || i % 6 > 3 || i % 36 / 6 == 2 || i % 36 / 6 > 3))
                        continue;
                    wide.push_back(t.psd[i].real());
                    if (form & 2)
                        wide.push_back(t.psd[i].imag());
                }
                const std::vector<float> narrow(wide.begin(), wide.end());
                const char *const types[] = {"f4", "f8", "c8", "c16"};
                Job job = tabulated_job(t.psd, t.f).option(name, value);
                job.bytes("g", form & 1 ? static_cast<const void *>(wide.data()) : narrow.data(),
                          wide.size() * (form & 1 ? 8 : 4), types[form & 3],
                          {19, lines, size, size});
                SCOPED_TRACE(testing::Message()
                             << lines << " lines, form " << form << ", " << value);
                expect_fields(job.run(), expected);
            }
    }
}

TEST(Tabulated, OrderOfComponentsAndOfLines) {
    const Table t = tabulate(Modal::random(1, 3, 2), 50);
    std::vector<Complex> other(t.psd.size());
    const int place[] = {0, 1, 2, 3, 5, 4};
    for (int i = 0; i < 1800; i++)
        other[(49 - i / 36) * 36 + place[i % 36 / 6] * 6 + place[i % 6]] = t.psd[i];
    Job job = tabulated_job(other, Values(t.f.rbegin(), t.f.rend()))
                  .array("g", other, {50, 6, 6})
                  .set("model.psd.order", "[xx, yy, zz, xy, xz, yz]")
                  .set("criteria", "[matake]");
    EXPECT_TRUE(near(
        job.run().field("matake_normal"),
        tabulated_job(t.psd, t.f).set("criteria", "[matake]").run().field("matake_normal"), 1e-4));
}

TEST(Tabulated, ImpossibleMatricesAreRefused) {
    const Table t = tabulate(Modal::random(3, 3, 3), 40);
    const size_t at = size_t{36} * 71;
    const double size = 1e3 * std::abs(t.psd[at]);
    const auto refusal = [&](const std::map<int, Complex> &changes) {
        auto psd = t.psd;
        for (const auto &[entry, value] : changes)
            psd[at + entry] = value;
        return tabulated_job(psd, t.f).refusal();
    };
    EXPECT_TRUE(says(refusal({{8, NAN}}), {"point 2", "line 32", "NaN"}));
    EXPECT_TRUE(says(refusal({{7, -size}}), {"point 2", "line 32", "negative"}));
    EXPECT_TRUE(says(refusal({{1, Complex(0, size)}, {6, Complex(0, size)}}),
                     {"point 2", "not Hermitian"}));
    EXPECT_TRUE(says(refusal({{1, size}, {6, size}}), {"point 2", "indefinite"}));
}

Job frf_job(const Modal &m, const Table &t) {
    const auto lines = static_cast<int64_t>(t.f.size());
    return m.job()
        .set("model", "{frf: {stress: 'array:h', frequencies: 'array:lines'}}")
        .array("h", t.frf, {m.points(), lines, 1, 6})
        .array("lines", t.f, {lines});
}

TEST(Frf, MatchesTheModalModelOnAFineGrid) {
    const Modal m = Modal::random(3, 4, 4);
    const Result r = frf_job(m, tabulate(m, 1500)).run();
    expect_fields(r, reference_map(m.moments(), m.duration));
    EXPECT_EQ(vibmap_result_warning_count(r.get()), 0);
    EXPECT_TRUE(frf_job(m, tabulate(m, 60)).run().warns("too coarse"));
    EXPECT_TRUE(frf_job(m, tabulate(m, 600))
                    .set("load.0.psd", "[[20, 1], [3000, 1]]")
                    .run()
                    .warns("covers only"));
    EXPECT_TRUE(
        near(frf_job(m, tabulate(m, 1500)).set("model.frf.per", "g").run().field("sqrt_j2a"),
             scaled(r.field("sqrt_j2a"), 1 / g), 1e-5));
}

TEST(History, WelchKeepsVarianceFrequencyAndMean) {
    Values record;
    for (int i = 0; i < 20000; i++)
        record.insert(record.end(), {50 + 100 * std::sin(2 * M_PI * 28.8 * i / 250), 0,
                                     40 * std::cos(2 * M_PI * 61.3 * i / 250)});
    const Result r =
        Job(std::string(
                "units: mm-t-s\nmodel: {history: {stress: 'array:s', rate: 250}}\nduration: 80\n") +
            steel)
            .array("s", record, {20000, 3})
            .run();
    const double u = std::sqrt(2 * std::log(80 * 28.8));
    EXPECT_TRUE(near(r.at("von_mises_rms"), std::sqrt(5000 + 3 * 800), 1e-4));
    EXPECT_TRUE(near(r.at("s_max"), 50 + std::sqrt(5000) * (u + 0.5772157 / u), 1e-4));
}

} // namespace
