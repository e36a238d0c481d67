// The counting kernel itself, on histories whose cycles are known.
#include "rainflow.h"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

namespace {

double damage(const std::vector<float> &history, vm_curve curve) {
    float open[VM_RAINFLOW_DEPTH];
    vm_counter counter = {open, 1, 0, 0};
    for (const float value : history)
        vm_count_value(&counter, curve, value);
    return vm_count_residue(&counter, curve);
}

TEST(Rainflow, AstmExample) {
    const std::vector<float> history = {-2, 1, -3, 5, -1, 3, -4, 4, -2};
    const std::vector<float> sampled = {-2, -1, 1, 1, 0, -3, 5, 2, 2, -1, 3, -4, 0, 4, -2};
    // Five exponents fix the five counts.
    for (const float k : {0.0F, 1.0F, 2.0F, 3.0F, 4.0F}) {
        const double expected = 0.5 * std::pow(1.5, k) + 1.5 * std::pow(2, k) +
                                0.5 * std::pow(3, k) + std::pow(4, k) + 0.5 * std::pow(4.5, k);
        EXPECT_NEAR(damage(history, {k, 0, 0, 0}), expected, 1e-6 * expected);
        EXPECT_NEAR(damage(sampled, {k, 0, 0, 0}), expected, 1e-6 * expected);
    }
    EXPECT_NEAR(damage(history, {1, 0, 3.5F, 0}), 4 + 0.5 * 4.5, 1e-6);
    EXPECT_NEAR(damage(history, {1, 0, 3.5F, 2}),
                4 + 0.5 * 4.5 + (0.5 * 2.25 + 1.5 * 4 + 0.5 * 9) / 3.5, 1e-5);
}

TEST(Rainflow, FlatMonotonicAndTwoSampleHistories) {
    const vm_curve curve = {2, 0, 0, 0};
    EXPECT_EQ(damage({3, 3, 3}, curve), 0);
    EXPECT_EQ(damage({3}, curve), 0);
    EXPECT_EQ(damage({0, 1, 1, 5, 8}, curve), 8);
    EXPECT_EQ(damage({8, 0}, curve), 8);
}

TEST(Rainflow, TooManyOpenCyclesAreNotDroppedSilently) {
    std::vector<float> dying;
    for (int i = 2 * VM_RAINFLOW_DEPTH; i > 0; i--)
        dying.push_back(static_cast<float>(i % 2 ? i : -i));
    EXPECT_TRUE(std::isnan(damage(dying, {2, 0, 0, 0})));
}

} // namespace
