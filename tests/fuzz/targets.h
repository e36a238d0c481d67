// Runs a job on one file of any content, for libFuzzer and for the replay of its findings.
#pragma once

#include "vibmap.h"

#include <chrono>
#include <filesystem>
#include <fstream>
#include <string>

// `folder` holds a copy of seeds/, in which `content` replaces the file model.KIND.
inline vibmap_status try_file(const std::string &folder, const std::string &kind,
                              const std::string &content) {
    using Clock = std::chrono::steady_clock;
    std::ofstream(folder + "/model." + kind, std::ios::binary) << content;
    std::string text =
        "units: mm-t-s\nduration: 10\nmaterial: {fatigue_limit: 252, tensile_strength: 340}\n"
        "load: [{base: z, unit: g^2/Hz, psd: model.csv}]\n";
    if (kind == "frd")
        text += "mean_stress: {step: 1}\nat: " +
                std::string(content.size() % 2 ? "nodes\n" : "elements\n");
    if (kind == "cases")
        text += "sweep: {cases: model.cases}\n";
    if (kind == "frd" || kind == "dat" || kind == "inp")
        text += "model: {damping: 0.2, calculix: model.frd}\n";
    else
        text += "model: {damping: 0.2, modes: {stress: model.npy, frequencies: [90, 400], "
                "participation: [[0, 0, 1], [0, 0, 1]]}}\n";

    vibmap_job *job = nullptr;
    vibmap_result *result = nullptr;
    vibmap_status status = kind == "yaml" ? vibmap_job_load((folder + "/model.yaml").c_str(), &job)
                                          : vibmap_job_parse(text.c_str(), folder.c_str(), &job);
    if (status != VIBMAP_OK)
        return status;
    auto deadline = Clock::now() + std::chrono::seconds(2);
    vibmap_job_set_progress(
        job,
        [](const char *, double, void *end) -> int {
            return Clock::now() > *static_cast<Clock::time_point *>(end);
        },
        &deadline);
    vibmap_job_set_option(job, "threads", "1");
    vibmap_job_set_option(job, "backend", "cpu");
    status = kind == "cases" ? vibmap_sweep(job, nullptr, &result) : vibmap_run(job, &result);
    if (status == VIBMAP_OK && kind == "frd")
        status = vibmap_result_write(result, (folder + "/out").c_str());
    vibmap_result_destroy(result);
    vibmap_job_destroy(job);
    return status;
}
