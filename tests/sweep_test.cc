// Batches of cases, and reliability.
#include "reference.h"

#include <cmath>
#include <set>

namespace {

const char *const grid = "{grid: {model.damping: [0.01, 0.03], load.0.scale: [1, 4], "
                         "material.fatigue_limit: [200, 252], duration: [10, 60]}}";

TEST(Sweep, EachCaseEqualsTheJobRunAlone) {
    const Modal m = Modal::random(300, 5, 1);
    const Result r = m.job().set("life", "{}").set("sweep", grid).sweep();
    const auto cases = r.cases();
    ASSERT_EQ(cases.size(), 16U);
    Values envelope(300);
    Values governing(300);
    Values shortest(300, INFINITY);
    for (auto row : cases) {
        Job job = m.job().set("life", "{}");
        for (const char *key :
             {"model.damping", "load.0.scale", "material.fatigue_limit", "duration"})
            job.set(key, row[key]);
        const Result alone = job.run();
        EXPECT_EQ(row["status"], "ok");
        for (const std::string name : {"matsubara", "sines", "damage", "von_mises_rms"}) {
            EXPECT_TRUE(
                near(std::stod(row["max_" + name]), alone.number("fields." + name + ".max"), 1e-6));
            EXPECT_EQ(std::stod(row["max_" + name + "_id"]),
                      alone.number("fields." + name + ".max_id"));
        }
        EXPECT_TRUE(near(std::stod(row["min_life"]), alone.number("fields.life.min"), 1e-6));
        const Values damage = alone.field("sines");
        const Values life = alone.field("life");
        for (int i = 0; i < 300; i++) {
            if (damage[i] > envelope[i])
                governing[i] = std::stod(row["case"]);
            envelope[i] = std::max(envelope[i], damage[i]);
            shortest[i] = std::min(shortest[i], life[i]);
        }
    }
    EXPECT_EQ(r.field("sines"), envelope);
    EXPECT_EQ(r.field("sines_case"), governing);
    EXPECT_EQ(r.field("life"), shortest);
    EXPECT_EQ(r.text("sweep.effects.0.key"), "load.0.scale");
    EXPECT_TRUE(near(r.number("sweep.effects.0.levels.1.mean"),
                     2 * r.number("sweep.effects.0.levels.0.mean"), 1e-6));
    EXPECT_LT(r.number("sweep.ranking.0.peak"), r.number("sweep.ranking.15.peak"));
}

TEST(Sweep, OneSampleInEveryStratum) {
    const auto cases =
        Modal::random(2, 2, 2)
            .job()
            .set("sweep.latin_hypercube",
                 "{samples: 37, seed: 5, factors: {model.damping: {uniform: [0.01, 0.03]}, "
                 "duration: {normal: [100, 10]}, load.0.scale: {lognormal: [2, 1]}}}")
            .sweep()
            .cases();
    const auto normal = [](double z) { return std::erfc(-z / M_SQRT2) / 2; };
    std::vector<int> strata[3];
    for (auto row : cases) {
        const double p[3] = {
            (std::stod(row["model.damping"]) - 0.01) / 0.02,
            normal((std::stod(row["duration"]) - 100) / 10),
            normal((std::log(std::stod(row["load.0.scale"]) / 2) + std::log(1.25) / 2) /
                   std::sqrt(std::log(1.25)))};
        for (int i = 0; i < 3; i++)
            strata[i].push_back(static_cast<int>(37 * p[i]));
    }
    for (const auto &column : strata)
        EXPECT_EQ(std::set<int>(column.begin(), column.end()).size(), 37U);
    EXPECT_NE(strata[0], strata[1]);
}

TEST(Sweep, BadCasesAreRecordedAndTheOthersGoOn) {
    const Modal m = Modal::random(20, 3, 3);
    Values broken = m.stress;
    broken[100] = NAN;
    const Folder folder;
    folder.write("cases.csv",
                 "Study of "
                 "dampers\r\n\r\nname;model.damping;load.0.scale;model.modes.stress\r\n=1+1;-1;1;"
                 "\r\nb;0,02;2,5;\r\nc;0;1;\r\nd;0,02;1e40;\r\ne;0,02;;array:nan\r\nf;0,02;1;\r\n");
    const Result r =
        m.job().array("nan", broken, {20, 3, 6}).set("sweep.cases", folder / "cases.csv").sweep();
    auto cases = r.cases();
    EXPECT_EQ(vibmap_result_failed_cases(r.get()), 4);
    EXPECT_TRUE(says(cases[0]["reason"], {"model.damping", "negative"}));
    EXPECT_EQ(cases[0]["name"], "'=1+1");
    EXPECT_TRUE(says(cases[2]["reason"], {"zero damping"}));
    EXPECT_TRUE(says(cases[3]["reason"], {"beyond 1e18"}));
    EXPECT_TRUE(says(cases[4]["reason"], {"point 6", "mode 2", "NaN"}));
    EXPECT_EQ(cases[5]["rank"], "1");
    EXPECT_EQ(r.field("matsubara"), m.job().set("load.0.scale", 2.5).run().field("matsubara"));
    EXPECT_TRUE(says(m.job().set("sweep.grid", "{model.dampin: [1, 2]}").refusal(Command::sweep),
                     {"did you mean 'damping'"}));
}

TEST(Sweep, NoRowOfATableIsDroppedOrMisreadSilently) {
    const Folder folder;
    Job job = Modal::random(3, 2, 3).job().set("sweep.cases", folder / "cases.csv");
    folder.write("cases.csv",
                 "name,duration,Remarks,load.0.scale\n,[s],,-\n#1,10,,1\nb,#N/A,,1\nc,20,fine,2\n");
    const Result r = job.sweep();
    EXPECT_TRUE(r.warns("cases.csv:2: this row was taken for units"));
    EXPECT_TRUE(r.warns("cases.csv:3: this row starts like a comment"));
    ASSERT_EQ(r.cases().size(), 2U);
    EXPECT_TRUE(says(r.cases()[0]["reason"], {"duration", "#N/A"}));
    EXPECT_EQ(r.cases()[1]["status"], "ok");
    folder.write("cases.csv", "name,duration\n\"two\nlines\",10\n");
    EXPECT_TRUE(says(job.refusal(Command::sweep), {"cases.csv:2", "not closed"}));
}

TEST(Sweep, ModelsOfOtherSizesHaveNoEnvelopeAndMapsComeOnRequest) {
    const Modal m = Modal::random(20, 3, 4);
    const Folder out;
    Job job =
        m.job()
            .array("half", Values(m.stress.begin(), m.stress.begin() + 180), {10, 3, 6})
            .set("sweep", "{grid: {model.modes.stress: ['array:s', 'array:half']}, maps: true}");
    const Result r = job.sweep(out.path.c_str());
    EXPECT_EQ(r.number("sweep.envelope"), 0);
    ASSERT_EQ(vibmap_result_write(r.get(), out.path.c_str()), VIBMAP_OK);
    EXPECT_EQ(out.contents().count("map.csv"), 0U);
    const std::string half = read_file(out / "cases/2/map.csv");
    EXPECT_TRUE(says(half, {"\n10,"}));
    EXPECT_EQ(read_file(out / "cases/1/map.csv").substr(0, half.size()), half);
}

int stop_halfway(const char *stage, double fraction, void * /*user*/) {
    return std::string(stage) == "cases" && fraction > 0.4;
}

TEST(Sweep, ResumesAndRefusesChangedInputs) {
    const Modal m = Modal::random(40, 3, 5);
    const Folder out;
    const auto make = [&] {
        return m.job().set("sweep.latin_hypercube",
                           "{samples: 200, factors: {load.0.scale: {uniform: [1, 2]}}}");
    };
    Job stopped = make();
    vibmap_job_set_progress(stopped.get(), stop_halfway, nullptr);
    EXPECT_TRUE(says(stopped.refusal(Command::sweep, VIBMAP_INTERRUPTED, out.path.c_str()),
                     {"interrupted"}));
    out.write("checkpoint/journal.jsonl",
              read_file(out / "checkpoint/journal.jsonl") + "{\"case\":150,\"pea");
    EXPECT_TRUE(says(
        make().set("duration", 61).refusal(Command::sweep, VIBMAP_ERROR_INPUT, out.path.c_str()),
        {"changed", "--restart"}));
    EXPECT_TRUE(says(make()
                         .array("s", scaled(m.stress, 2), {40, 3, 6})
                         .refusal(Command::sweep, VIBMAP_ERROR_INPUT, out.path.c_str()),
                     {"changed"}));
    const Result resumed = make().sweep(out.path.c_str());
    const Result whole = make().sweep();
    EXPECT_GE(resumed.number("sweep.resumed"), 64);
    EXPECT_LT(resumed.number("sweep.resumed"), 200);
    EXPECT_EQ(resumed.cases(), whole.cases());
    EXPECT_EQ(resumed.field("matsubara_case"), whole.field("matsubara_case"));
    EXPECT_EQ(make().option("restart", "yes").sweep(out.path.c_str()).number("sweep.resumed"), 0);
}

TEST(Reliability, FailureProbabilityMatchesQuadrature) {
    // Pure shear has one semi-axis, so Sines fails when a Gumbel variable exceeds a normal one.
    const Modal m{{150}, {0.005}, {0, 0, 0, 2.3e4, 0, 0}};
    const auto [centre, deviation] = semi_axes(m.moments()[0], m.duration)[0];
    const double scale = deviation * std::sqrt(6.0) / M_PI;
    double probability = 0;
    double mean = 0;
    for (int i = -6000; i <= 6000; i++) {
        const double limit = torsion_limit * (1 + 0.1e-3 * i);
        const double weight = 1e-3 * std::exp(-0.5e-6 * i * i) / std::sqrt(2 * M_PI);
        probability += weight * (1 - std::exp(-std::exp(-(limit - centre) / scale - 0.5772156649)));
        mean += weight * centre / limit;
    }
    ASSERT_TRUE(probability > 0.05 && probability < 0.95) << probability;
    for (const auto &[name, value] : variants()) {
        const Result r = m.job()
                             .option(name, value)
                             .set("reliability", "{samples: 20000, seed: 3, limit_cov: 0.1}")
                             .run();
        EXPECT_NEAR(r.at("sines_failure_probability"), probability, 0.006);
        EXPECT_TRUE(near(r.at("sines_mean"), mean, 5e-4));
        EXPECT_LT(r.at("sines_min"), 0.8 * mean);
        EXPECT_GT(r.at("sines_max"), 1.4 * mean);
        EXPECT_EQ(r.at("crossland_mean"), r.at("sines_mean"));
    }
}

TEST(Reliability, WithoutScatterOfTheLimitTheMeanIsNearTheMap) {
    Job job = Modal::random(35, 6, 6).job().set("reliability", "{samples: 300, limit_cov: 0}");
    const Result r = job.run();
    for (const std::string name : {"matsubara", "sines", "crossland"})
        EXPECT_TRUE(near(r.field(name + "_mean"), r.field(name), 0.003));
    EXPECT_TRUE(
        near(job.option("backend", "cpu").option("isa", "baseline").run().field("matsubara_max"),
             r.field("matsubara_max"), 1e-4));
}

} // namespace
