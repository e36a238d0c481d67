// The C API with C++ lifetimes, and comparisons that fail on NaN.
// VIBMAP_TEST_BACKEND chooses the back end that every job runs on.
#pragma once

#include "vibmap.h"

#include <gtest/gtest.h>

#include <complex>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

using Values = std::vector<double>;
using Complex = std::complex<double>;
using Shape = std::vector<int64_t>;

bool on_cuda();

// Sets of options, such as {"isa", "avx2"}, one for each way in which this back end can compute a
// map.
std::vector<std::pair<std::string, std::string>> variants();

class Result {
  public:
    Result(vibmap_result *handle, std::shared_ptr<void> job);
    [[nodiscard]] Values field(const std::string &name) const;
    [[nodiscard]] double at(const std::string &name, size_t row = 0) const {
        return field(name).at(row);
    }
    [[nodiscard]] Shape ids() const;
    // The summary's value at a dotted path: a number, a list's length, or NaN if there is none.
    [[nodiscard]] double number(const std::string &path) const;
    [[nodiscard]] std::string text(const std::string &path) const;
    [[nodiscard]] bool warns(const std::string &words) const;
    [[nodiscard]] std::vector<std::map<std::string, std::string>> cases() const;
    [[nodiscard]] vibmap_result *get() const {
        return handle.get();
    }

  private:
    std::shared_ptr<void> job;
    std::shared_ptr<vibmap_result> handle;
};

enum class Command { run, validate, sweep };

class Job {
  public:
    explicit Job(const std::string &yaml, const std::string &folder = ".");
    Job &set(const std::string &key, const std::string &value);
    Job &set(const std::string &key, double value);
    Job &option(const std::string &name, const std::string &value);
    Job &bytes(const std::string &name, const void *data, size_t size, const char *type,
               const Shape &shape, const Shape &strides = {});
    Job &array(const std::string &name, const Values &values, const Shape &shape) {
        return bytes(name, values.data(), 8 * values.size(), "f8", shape);
    }
    Job &array(const std::string &name, const std::vector<Complex> &values, const Shape &shape) {
        return bytes(name, values.data(), 16 * values.size(), "c16", shape);
    }

    vibmap_status attempt(Command command, vibmap_result **result,
                          const char *folder = nullptr) const;
    [[nodiscard]] Result run(Command command = Command::run, const char *folder = nullptr) const;
    [[nodiscard]] Result validate() const {
        return run(Command::validate);
    }
    [[nodiscard]] Result sweep(const char *folder = nullptr) const {
        return run(Command::sweep, folder);
    }
    // The message of a job that must fail with this status.
    [[nodiscard]] std::string refusal(Command command = Command::run,
                                      vibmap_status status = VIBMAP_ERROR_INPUT,
                                      const char *folder = nullptr) const;
    [[nodiscard]] vibmap_job *get() const;

  private:
    struct State;
    std::shared_ptr<State> state;
};

// Within `tolerance` times the largest expected value.
testing::AssertionResult close(const Values &actual, const Values &expected, double tolerance);
// Each within `tolerance` times its own expected value.
testing::AssertionResult near(const Values &actual, const Values &expected, double tolerance);
inline testing::AssertionResult near(double actual, double expected, double tolerance) {
    return near(Values{actual}, Values{expected}, tolerance);
}
testing::AssertionResult says(const std::string &message, const std::vector<std::string> &parts);

Values scaled(Values values, double factor);

class Folder {
  public:
    Folder();
    Folder(const Folder &) = delete;
    Folder &operator=(const Folder &) = delete;
    ~Folder();
    [[nodiscard]] std::string operator/(const std::string &name) const {
        return path + "/" + name;
    }
    void write(const std::string &name, const std::string &content) const;
    // Every file's content, by its name.
    [[nodiscard]] std::map<std::string, std::string> contents() const;
    std::string path;
};

std::string read_file(const std::string &path);

// A path in the source tree.
std::string source(const std::string &path);

// A file of third-party data, which is not part of the project: in VIBMAP_PUBLIC_DATA, or "" if
// absent.
std::string public_file(const std::string &name);
