#include "support.h"

#include <jansson.h>

#include <cmath>
#include <fstream>
#include <sstream>

bool on_cuda() {
    const char *backend = getenv("VIBMAP_TEST_BACKEND");
    return backend && std::string(backend) == "cuda";
}

std::vector<std::pair<std::string, std::string>> variants() {
    if (on_cuda())
        return {{"eigensolver", "jacobi"}, {"eigensolver", "cusolver"}};
    std::vector<std::pair<std::string, std::string>> found = {{"isa", "baseline"}};
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2"))
        found.emplace_back("isa", "avx2");
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw"))
        found.emplace_back("isa", "avx512");
#endif
    return found;
}

static void check(vibmap_status status) {
    if (status != VIBMAP_OK)
        throw std::runtime_error(vibmap_last_error());
}

struct Job::State {
    std::vector<std::vector<char>> arrays;
    std::shared_ptr<vibmap_job> handle;
};

Job::Job(const std::string &yaml, const std::string &folder) : state(std::make_shared<State>()) {
    vibmap_job *handle = nullptr;
    check(vibmap_job_parse(yaml.c_str(), folder.c_str(), &handle));
    state->handle.reset(handle, vibmap_job_destroy);
    option("backend", on_cuda() ? "cuda" : "cpu");
}

vibmap_job *Job::get() const {
    return state->handle.get();
}
Job &Job::set(const std::string &key, const std::string &value) {
    check(vibmap_job_set(get(), key.c_str(), value.c_str()));
    return *this;
}
Job &Job::set(const std::string &key, double value) {
    return set(key, (testing::Message() << value).GetString());
}
Job &Job::option(const std::string &name, const std::string &value) {
    check(vibmap_job_set_option(get(), name.c_str(), value.c_str()));
    return *this;
}

Job &Job::bytes(const std::string &name, const void *data, size_t size, const char *type,
                const Shape &shape, const Shape &strides) {
    const auto &copy = state->arrays.emplace_back(static_cast<const char *>(data),
                                                  static_cast<const char *>(data) + size);
    check(vibmap_job_set_array(get(), name.c_str(), copy.data(), type,
                               static_cast<int>(shape.size()), shape.data(),
                               strides.empty() ? nullptr : strides.data()));
    return *this;
}

vibmap_status Job::attempt(Command command, vibmap_result **result, const char *folder) const {
    if (command == Command::sweep)
        return vibmap_sweep(get(), folder, result);
    return (command == Command::run ? vibmap_run : vibmap_validate)(get(), result);
}

Result Job::run(Command command, const char *folder) const {
    vibmap_result *result = nullptr;
    check(attempt(command, &result, folder));
    return {result, state};
}

std::string Job::refusal(Command command, vibmap_status status, const char *folder) const {
    vibmap_result *result = nullptr;
    const vibmap_status given = attempt(command, &result, folder);
    vibmap_result_destroy(result);
    EXPECT_EQ(given, status) << vibmap_last_error();
    return given == VIBMAP_OK ? "" : vibmap_last_error();
}

Result::Result(vibmap_result *made, std::shared_ptr<void> owner)
    : job(std::move(owner)), handle(made, vibmap_result_destroy) {}

Values Result::field(const std::string &name) const {
    Values values(vibmap_result_points(get()) *
                  std::max(vibmap_result_field_components(get(), name.c_str()), 1));
    check(vibmap_result_field(get(), name.c_str(), values.data()));
    return values;
}

Shape Result::ids() const {
    Shape ids(vibmap_result_points(get()));
    vibmap_result_ids(get(), ids.data());
    return ids;
}

static std::shared_ptr<json_t> find(const vibmap_result *result, const std::string &path) {
    const std::shared_ptr<json_t> root(json_loads(vibmap_result_summary(result), 0, nullptr),
                                       json_decref);
    json_t *at = root.get();
    std::istringstream keys(path);
    for (std::string key; std::getline(keys, key, '.');)
        at = json_is_array(at) ? json_array_get(at, std::stoul(key))
                               : json_object_get(at, key.c_str());
    return {root, at};
}

double Result::number(const std::string &path) const {
    const auto value = find(get(), path);
    if (json_is_array(value.get()))
        return static_cast<double>(json_array_size(value.get()));
    if (json_is_boolean(value.get()))
        return json_is_true(value.get());
    return json_is_number(value.get()) ? json_number_value(value.get()) : NAN;
}

std::string Result::text(const std::string &path) const {
    const auto value = find(get(), path);
    return json_is_string(value.get()) ? json_string_value(value.get()) : "";
}

bool Result::warns(const std::string &words) const {
    for (int i = 0; i < vibmap_result_warning_count(get()); i++)
        if (says(vibmap_result_warning(get(), i), {words}))
            return true;
    return false;
}

std::vector<std::map<std::string, std::string>> Result::cases() const {
    char *csv = nullptr;
    check(vibmap_result_cases(get(), &csv));
    const std::string text = csv;
    vibmap_free(csv);
    std::vector<std::vector<std::string>> rows = {{""}};
    bool quoted = false;
    for (const char c : text) {
        if (c == '"')
            quoted = !quoted;
        else if (c == '\n' && !quoted)
            rows.push_back({""});
        else if (c == ',' && !quoted)
            rows.back().emplace_back();
        else
            rows.back().back() += c;
    }
    std::vector<std::map<std::string, std::string>> cases(rows.size() - 2);
    for (size_t i = 0; i < cases.size(); i++)
        for (size_t k = 0; k < rows[0].size(); k++)
            cases[i][rows[0][k]] = rows[i + 1].at(k);
    return cases;
}

static testing::AssertionResult compare(const Values &actual, const Values &expected,
                                        double relative, double absolute) {
    if (actual.size() != expected.size() || actual.empty())
        return testing::AssertionFailure() << actual.size() << " values for " << expected.size();
    for (size_t i = 0; i < actual.size(); i++)
        if (actual[i] != expected[i] &&
            !(std::isfinite(expected[i]) &&
              std::abs(actual[i] - expected[i]) <= absolute + relative * std::abs(expected[i])))
            return testing::AssertionFailure()
                   << "value " << i << " is " << actual[i] << ", not " << expected[i];
    return testing::AssertionSuccess();
}

testing::AssertionResult close(const Values &actual, const Values &expected, double tolerance) {
    double peak = 0;
    for (const double value : expected)
        peak = std::max(peak, std::abs(value));
    return compare(actual, expected, 0, tolerance * peak);
}

testing::AssertionResult near(const Values &actual, const Values &expected, double tolerance) {
    return compare(actual, expected, tolerance, 0);
}

testing::AssertionResult says(const std::string &message, const std::vector<std::string> &parts) {
    for (const std::string &part : parts)
        if (message.find(part) == std::string::npos)
            return testing::AssertionFailure() << '"' << message << "\" lacks \"" << part << '"';
    return testing::AssertionSuccess();
}

Values scaled(Values values, double factor) {
    for (double &value : values)
        value *= factor;
    return values;
}

Folder::Folder() : path(testing::TempDir() + "vibmap-XXXXXX") {
    if (!mkdtemp(path.data()))
        throw std::runtime_error("no temporary folder");
}

Folder::~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
}

void Folder::write(const std::string &name, const std::string &content) const {
    std::ofstream(*this / name, std::ios::binary) << content;
}

std::map<std::string, std::string> Folder::contents() const {
    std::map<std::string, std::string> found;
    for (const auto &entry : std::filesystem::recursive_directory_iterator(path))
        if (entry.is_regular_file())
            found[entry.path().string().substr(path.size() + 1)] = read_file(entry.path());
    return found;
}

std::string read_file(const std::string &path) {
    std::ostringstream text;
    text << std::ifstream(path, std::ios::binary).rdbuf();
    return text.str();
}

std::string source(const std::string &path) {
    return VIBMAP_SOURCE "/" + path;
}

std::string public_file(const std::string &name) {
    const char *folder = getenv("VIBMAP_PUBLIC_DATA");
    return folder && std::filesystem::exists(folder + ("/" + name)) ? folder + ("/" + name) : "";
}

int main(int count, char **words) {
    testing::InitGoogleTest(&count, words);
    char *devices = nullptr;
    const bool card = vibmap_devices(&devices) == VIBMAP_OK && says(devices, {"cuda 0  usable"});
    const bool skipped = on_cuda() && !card && !getenv("VIBMAP_MODULES");
    if (skipped)
        printf("Skipped: there is no card.\n%s", devices);
    vibmap_free(devices);
    return skipped ? 77 : RUN_ALL_TESTS();
}
