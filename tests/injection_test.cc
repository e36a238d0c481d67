// Faults that only the sanitized program can inject: failed allocations, and CUDA errors in the
// shim.
#include "reference.h"
#include "shim/cuda_runtime.h"

#include <jansson.h>

#include <atomic>

namespace {

std::atomic<int64_t> countdown{0};
bool fails() {
    return countdown.load() > 0 && --countdown == 0;
}

} // namespace

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's --wrap needs these names
extern "C" {
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
int __real_posix_memalign(void **data, size_t alignment, size_t size);
void *__wrap_malloc(size_t size) {
    return fails() ? nullptr : __real_malloc(size);
}
void *__wrap_calloc(size_t count, size_t size) {
    return fails() ? nullptr : __real_calloc(count, size);
}
int __wrap_posix_memalign(void **data, size_t alignment, size_t size) {
    return fails() ? ENOMEM : __real_posix_memalign(data, alignment, size);
}
}
// NOLINTEND(bugprone-reserved-identifier)

namespace {

Job busy_job(int points) {
    Modal m = Modal::random(points, 2, 1);
    m.duration = 0.02;
    m.damping = 0.1;
    return m.job()
        .set("life", "{}")
        .set("reliability.samples", 4)
        .set("monte_carlo", "{histories: 2, export: [1]}")
        .set("sweep.grid", "{duration: [1, 2]}");
}

TEST(Allocation, AnyFailureIsReportedAndLeaksNothing) {
    if (on_cuda())
        GTEST_SKIP() << "the host's allocations are the same on both back ends";
    json_set_alloc_funcs(__wrap_malloc, free);
    const Job job = busy_job(2).option("threads", "1").set("outputs", "[csv, npy]");
    for (const Command command : {Command::validate, Command::sweep}) {
        const Values expected = job.run(command).field("matsubara");
        int failures = 0;
        for (int64_t call = 1, left = 0; left == 0; call += 1 + call / 300) {
            const Folder out;
            vibmap_result *result = nullptr;
            countdown = call;
            vibmap_status status = job.attempt(command, &result);
            if (status == VIBMAP_OK)
                status = vibmap_result_write(result, out.path.c_str());
            left = countdown.exchange(0);
            const Result owner(result, nullptr);
            failures += status != VIBMAP_OK;
            if (status == VIBMAP_OK)
                ASSERT_EQ(owner.field("matsubara"), expected) << call;
            else
                ASSERT_TRUE(out.contents().empty() && status != VIBMAP_ERROR_INPUT)
                    << call << ": " << vibmap_last_error();
        }
        EXPECT_GT(failures, 300);
    }
}

class CudaShim : public testing::Test {
  protected:
    void SetUp() override {
        if (!on_cuda())
            GTEST_SKIP() << "runs on the shim only";
        shim::controls() = {};
    }
    void TearDown() override {
        EXPECT_EQ(shim::controls().live, 0);
        shim::controls() = {};
    }
};

TEST_F(CudaShim, EveryCallIsChecked) {
    for (const char *eigensolver : {"jacobi", "cusolver"}) {
        const Job job = busy_job(3).option("eigensolver", eigensolver);
        shim::controls().calls = shim::controls().failing_call = 0;
        EXPECT_GT(job.validate().at("mc_matsubara"), 0);
        for (int64_t call = shim::controls().calls; call > 0; call--) {
            vibmap_result *result = nullptr;
            shim::controls().calls = 0;
            shim::controls().failing_call = call;
            const vibmap_status status = job.attempt(Command::validate, &result);
            ASSERT_TRUE(status == VIBMAP_ERROR_BACKEND || status == VIBMAP_ERROR_MEMORY) << call;
            EXPECT_TRUE(says(vibmap_last_error(), {"failed", "--backend cpu"}));
        }
    }
}

TEST_F(CudaShim, AModelLargerThanTheCardStreamsThroughIt) {
    const Modal m = Modal::random(5003, 8, 2);
    const Values expected = m.job().run().field("matsubara");
    shim::controls() = {300000};
    EXPECT_EQ(m.job().run().field("matsubara"), expected);
    EXPECT_GT(shim::controls().launches, 10);
    EXPECT_TRUE(
        close(m.job().option("eigensolver", "cusolver").run().field("matsubara"), expected, 1e-5));
    EXPECT_EQ(shim::controls().solved, 5003);
    EXPECT_TRUE(says(m.job().refusal(Command::validate, VIBMAP_ERROR_MEMORY), {"memory"}));
}

TEST_F(CudaShim, ASweepUploadsItsModelOnce) {
    const Result r =
        Modal::random(2048, 16, 3)
            .job()
            .set("sweep.latin_hypercube", "{samples: 150, factors: {duration: {uniform: [1, 2]}}}")
            .sweep();
    EXPECT_EQ(r.cases().size(), 150U);
    EXPECT_LT(shim::controls().uploaded, 1.2 * 2048 * 17 * 24);
}

TEST_F(CudaShim, SegmentsEqualTheCpusInAnyBatch) {
    Job job = Modal{{100}, {0.005}, {3e4, 0, 0, 1e4, 0, 0}, 0.2, 20, 200, 0.1, 50}
                  .job()
                  .set("monte_carlo", "{histories: 3, oversampling: 4}")
                  .set("life.stress", "max_normal");
    const Result whole = job.validate();
    EXPECT_LT(shim::controls().downloaded, 100000); // histories stay on the device
    shim::controls().memory = 1000000;
    const Result small = job.validate();
    const Result cpu = job.option("backend", "cpu").validate();
    for (const char *name : {"mc_matsubara", "mc_life"}) {
        EXPECT_EQ(small.field(name), whole.field(name));
        EXPECT_TRUE(near(whole.field(name), cpu.field(name), 1e-4));
    }
}

TEST_F(CudaShim, TheDeviceIsChosen) {
    EXPECT_GT(busy_job(1).option("device", "1").run().at("sines"), 0);
    EXPECT_EQ(shim::controls().device, 1);
    EXPECT_TRUE(says(busy_job(1).option("device", "2").refusal(), {"no CUDA device 2"}));
    shim::controls().devices = 0;
    EXPECT_EQ(busy_job(1).option("backend", "auto").run().text("backend"), "cpu");
}

} // namespace
