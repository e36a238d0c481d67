// Files as people save them, and input that must be refused.
#include "reference.h"

#include <cmath>

namespace {

Job small_job() {
    return Modal::random(3, 3, 1).job();
}

Job with_table(const Folder &folder, const std::string &content) {
    folder.write("load.csv", content);
    return small_job().set("load.0.psd", folder / "load.csv");
}

std::string utf16(const std::string &ascii) {
    std::string wide = "\xff\xfe";
    for (const char c : ascii)
        wide += {c, '\0'};
    return wide;
}

TEST(LoadTable, GivesOneResultHoweverItWasSaved) {
    const Folder folder;
    const Values expected =
        small_job()
            .set("load.0.psd",
                 "[[20, 0.01], [80.5, 0.04], [350, 0.04], [350, 0.02], [2000, 0.007]]")
            .run()
            .field("matsubara");
    const std::string plain = "20,0.01\n80.5,0.04\n350,0.04\n350,0.02\n2000,0.007\n";
    for (const std::string &content : std::vector<std::string>{
             plain, "\xef\xbb\xbf" + plain, utf16("Hz,PSD\r\n" + plain),
             ("Pr\xfc"
              "fung "
              "2024\nFrequenz;PSD\nHz;g\xb2/"
              "Hz\n\n20;0,01\n80,5;0,04\n;\n350;0,04\n350;0,02\n2000;0,007;\n"),
             "# comment\r\n20\t1E-2\r\n80.5\t4D-2\r\n350\t.04\r\n350\t0.02\r\n2e3\t0.7d-02",
             "  20   0.01\n 80.5   0.04\n350 0.04\n350 0.02\n2000 0.007\n",
             "2000,0.007\r350,0.02\r350,0.04\r80.5,0.04\r20,0.01\r",
             ("\"f\",\"G\"\n\"20\",\"0,01\"\n\"80,5\",\"0,04\"\n\"350\",\"0,04\"\n\"350\",\"0,"
              "02\"\n\"2000\",\"0,007\"\n")})
        EXPECT_EQ(with_table(folder, content).run().field("matsubara"), expected) << content;
}

TEST(LoadTable, AmbiguousOrImpossibleOnesNameTheLineAndCause) {
    const Folder folder;
    const std::vector<std::pair<std::string, std::vector<std::string>>> cases = {
        {"20,0,01\n2000,0,01\n", {"load.csv:1", "semicolons"}},
        {"20;0.01\n2,000;0.01\n", {"load.csv:2", "2,000"}},
        {"20,0.01\n50,-3\n", {"load.csv:2", "negative"}},
        {"20,0.01\n50,nan\n", {"load.csv:2", "nan"}},
        {"20,1\n90,1\n50,1\n200,1\n", {"load.csv:3", "order"}},
        {"Hz,(m/s^2)^2/Hz\n20,1\n90,1\n", {"load.csv:1", "g^2/Hz"}},
        {"20,1\n", {"load.csv", "two rows"}},
        {"Hz,PSD\nn/a,1\n50,1\n90,1\n", {"load.csv:2", "no frequency"}},
        {"20,1\n#DIV/0!,1\n90,1\n", {"load.csv:2", "#DIV/0!"}},
        {"20,1\n5O,1\n90,1\n", {"load.csv:2", "5O"}},
        {std::string(70000, '1') + ",1\n", {"load.csv", "limit"}}};
    for (const auto &[content, parts] : cases)
        EXPECT_TRUE(says(with_table(folder, content).refusal(), parts));
}

TEST(JobFile, EncodingsLetterCaseAndDecimalCommas) {
    const Folder folder;
    const std::string text =
        "UNITS: MM-T-S\r\nModel:\r\n  Calculix: " + source("samples/plate/plate.frd") +
        "\r\n  damping: 0,02\r\nload:\r\n  - Base: Z\r\n    unit: G**2/hz\r\n"
        "    psd: [[500, 1], [0, 1]]\r\nduration: 1D1\r\nmaterial: {fatigue_limit: 252, "
        "tensile_strength: 340}\r\n";
    const Values expected =
        Job(read_file(source("samples/plate/job.yaml")), source("samples/plate"))
            .option("backend", "cpu")
            .run()
            .field("matsubara");
    for (const std::string &content : {text, utf16(text), "# \xe9\n" + text}) {
        vibmap_job *job = nullptr;
        vibmap_result *result = nullptr;
        folder.write("job.yaml", content);
        ASSERT_EQ(vibmap_job_load((folder / "job.yaml").c_str(), &job), VIBMAP_OK)
            << vibmap_last_error();
        ASSERT_EQ(vibmap_job_set_option(job, "backend", "cpu"), VIBMAP_OK);
        ASSERT_EQ(vibmap_run(job, &result), VIBMAP_OK) << vibmap_last_error();
        vibmap_job_destroy(job);
        EXPECT_EQ(Result(result, nullptr).field("matsubara"), expected);
    }
}

TEST(JobFile, MistakesNameTheKeyAndTheRemedy) {
    const std::vector<std::tuple<const char *, const char *, std::vector<std::string>>> cases = {
        {"duraton", "60", {"duraton", "did you mean 'duration'"}},
        {"duration", "null", {"duration", "missing"}},
        {"duration", "-1", {"above zero"}},
        {"duration", "60 s", {"without a unit"}},
        {"units", "mm", {"units", "mm-t-s"}},
        {"format", "2", {"newer vibmap"}},
        {"criteria", "[crosland]", {"did you mean 'crossland'"}},
        {"model.damping", "0", {"zero damping", "mode 1"}},
        {"model.damping", "2", {"0.02 for 2%"}},
        {"model.damping", "[0.01, 0.02]", {"2 ratios for 3 modes"}},
        {"model.modes.frequencies", "[1, 2]", {"frequencies", "(2,)", "(3)"}},
        {"model.modes.frequencies", "[0, 2, 3]", {"rigid-body"}},
        {"model.modes.stress", "nowhere.npy", {"no file", "nowhere.npy"}},
        {"model.modes.participation", "null", {"participation"}},
        {"load.0.unit", "null", {"load.0.unit", "g^2/Hz"}},
        {"load.0.unit", "N^2/Hz", {"not a unit of this load"}},
        {"load.0.base", "w", {"not a direction"}},
        {"load.0.psd", "navmat", {"did you mean 'navmat_p9492'"}},
        {"load.0.mean", "1", {"mean_stress"}},
        {"material.fatigue_limit", "400", {"not below the tensile strength"}},
        {"material.torsion_limit", "null", {"torsion_limit", "sines"}},
        {"material.torsion_limit", "300", {"swapped"}},
        {"material.sn.k", "-0.1", {"Basquin"}},
        {"mean_stress", "array:f", {"(points, 6 or 3)"}},
        {"monte_carlo.points", "[4]", {"no point 4"}},
        {"reliability.limit_cov", "10", {"0.1 for 10%"}},
        {"correlation", "[{inputs: [0, 0], coherence: 1}]", {"two different"}}};
    for (const auto &[key, value, parts] : cases)
        EXPECT_TRUE(says(small_job().set(key, value).refusal(), parts));
    EXPECT_TRUE(says(Job("units: mm-t-s\nmodel:\n  calculix: a.frd\n  dampng: 1\n").refusal(),
                     {"job:4", "model.dampng"}));
    EXPECT_TRUE(
        small_job().set("units", "m-kg-s").run().warns("check that it is in the job's units"));
}

std::string parse_error(const std::string &text) {
    vibmap_job *job = nullptr;
    EXPECT_EQ(vibmap_job_parse(text.c_str(), nullptr, &job), VIBMAP_ERROR_INPUT);
    vibmap_job_destroy(job);
    return vibmap_last_error();
}

TEST(JobFile, LimitsOfYaml) {
    std::string bomb = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n";
    for (int i = 1; i < 20; i++) {
        testing::Message line;
        line << "a" << i << ": &a" << i << " [";
        for (int k = 0; k < 8; k++)
            line << "*a" << i - 1 << ", ";
        bomb += line.GetString() + "]\n";
    }
    EXPECT_TRUE(says(parse_error(bomb), {"more than 1000000 values"}));
    EXPECT_TRUE(says(parse_error("a: " + std::string(50000, '[')), {"job:1", "32 levels"}));
    EXPECT_TRUE(says(parse_error("duration: 1\nDuration: 2\n"), {"job:2", "twice"}));
    EXPECT_TRUE(says(parse_error("a: 1\n\tb: 2\n"), {"job:2"}));
}

std::string npy(int version, const std::string &type, const std::string &shape,
                const std::string &data) {
    const std::string header =
        "{'descr': '" + type + "', 'fortran_order': False, 'shape': " + shape + ", }\n";
    return std::string("\x93NUMPY") + static_cast<char>(version) + '\0' +
           static_cast<char>(header.size()) + std::string(version == 1 ? 1 : 3, '\0') + header +
           data;
}

TEST(Npy, VersionsAndDamage) {
    const Modal m = Modal::random(3, 3, 1);
    const std::string data(reinterpret_cast<const char *>(m.stress.data()), 8 * m.stress.size());
    const Folder folder;
    const auto job = [&](const std::string &content) {
        folder.write("s.npy", content);
        return m.job().set("model.modes.stress", folder / "s.npy");
    };
    for (const int version : {1, 2, 3})
        EXPECT_EQ(job(npy(version, "<f8", "(3, 3, 6)", data)).run().field("sines"),
                  m.job().run().field("sines"));
    EXPECT_TRUE(
        says(job(npy(1, "<f8", "(3, 3, 6)", data.substr(8))).refusal(), {"s.npy", "truncated"}));
    EXPECT_TRUE(says(job(npy(1, "<f8", "(999999999999, 999999999999, 6)", data)).refusal(),
                     {"s.npy", "truncated"}));
    EXPECT_TRUE(says(job(npy(1, "|O", "(3, 3, 6)", data)).refusal(), {"s.npy", "float32"}));
    EXPECT_TRUE(says(job(npy(1, "<f8", "(3, 9, 2)", data)).refusal(), {"s.npy", "(3, 9, 2)"}));
    EXPECT_TRUE(says(job(npy(1, "<f8", "(0, 3, 6)", "")).refusal(), {"s.npy", "(0, 3, 6)"}));
}

TEST(Model, NanIsRefusedByPoint) {
    for (const auto &[name, value] : variants()) {
        Modal m = Modal::random(50, 3, 2);
        Values mean(300);
        mean[6 * 40 + 4] = INFINITY;
        EXPECT_TRUE(says(m.job()
                             .option(name, value)
                             .array("m", mean, {50, 6})
                             .set("mean_stress", "array:m")
                             .refusal(),
                         {"mean stress of point 41"}));
        m.stress[18 * 33 + 17] = NAN;
        EXPECT_TRUE(says(m.job().option(name, value).refusal(), {"point 34", "mode 3", "NaN"}));
    }
}

TEST(Csv, PrintsWhatPrintfWould) {
    Modal m = Modal::random(2000, 1, 3);
    for (size_t i = 0; i < m.stress.size(); i++)
        m.stress[i] *= std::pow(10, static_cast<int>(i / 6 % 19) - 9);
    const Result r = m.job()
                         .set("life", "{}")
                         .set("mean_stress", "[-50, -50, -50, 0, 0, 0]")
                         .set("criteria", "[]")
                         .run();
    const Folder out;
    ASSERT_EQ(vibmap_result_write(r.get(), out.path.c_str()), VIBMAP_OK);
    std::vector<Values> fields;
    fields.reserve(6);
    for (int f = 0; f < 6; f++)
        fields.push_back(r.field(vibmap_result_field_name(r.get(), f)));
    std::string expected = "id,von_mises_rms,sqrt_j2a,s_max,equivalent_rms,life,damage\n";
    for (int row = 0; row < 2000; row++) {
        char line[256];
        snprintf(line, sizeof line, "%d,%.7g,%.7g,%.7g,%.7g,%.7g,%.7g\n", row + 1, fields[0][row],
                 fields[1][row], fields[2][row], fields[3][row], fields[4][row], fields[5][row]);
        expected += line;
    }
    EXPECT_EQ(read_file(out / "map.csv"), expected);
}

} // namespace
