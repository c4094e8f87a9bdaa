// The belief recursion and look-ahead of docs/model.md, for the paper's model, as a filter to copy and change.
//
//   g++ -std=c++17 -O2 -o belief examples/cpp/belief.cpp    (needs nlohmann/json)
//   aoii check -- ./belief
#include <algorithm>
#include <cstddef>
#include <iostream>
#include <limits>
#include <map>
#include <numeric>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <nlohmann/json.hpp>

using nlohmann::json;
using std::size_t;
using Row = std::vector<double>;
using Matrix = std::vector<Row>;                 // A belief is b[state][age].
using Reads = std::vector<std::string>;          // A sensor is its reading of each state.
using Observation = std::optional<std::string>;  // Empty for an erasure.

constexpr double tie = 1e-9;  // Scores this close to the best are tied, so that rounding never decides.

double sum(const Row& row) { return std::accumulate(row.begin(), row.end(), 0.0); }

// The mass that b has on the states with this reading.
double mass(const Matrix& b, const Reads& a, const std::string& reading) {
    double total = 0;
    for (size_t i = 0; i < b.size(); ++i)
        if (a[i] == reading) total += sum(b[i]);
    return total;
}

// r(b), the expected AoII.
double cost(const Matrix& b) {
    double r = 0;
    for (const Row& row : b)
        for (size_t d = 0; d < row.size(); ++d) r += static_cast<double>(d) * row[d];
    return r;
}

struct Model {
    std::vector<std::string> states;
    Matrix P;
    std::map<std::string, Reads> sensors;
    double rho;
    size_t cap;
    Matrix initial;

    explicit Model(const json& scenario)
        : states(scenario.at("states").get<std::vector<std::string>>()),
          P(scenario.at("transitions").get<Matrix>()),
          rho(scenario.at("success").get<double>()),
          cap(scenario.at("ageCap").get<size_t>()),
          initial(states.size(), Row(cap + 1)) {
        for (const json& s : scenario.at("sensors"))
            sensors[s.at("name").get<std::string>()] = s.at("reads").get<Reads>();
        for (size_t i = 0; i < states.size(); ++i)
            if (states[i] == scenario.at("initial").get<std::string>()) initial[i][0] = 1;
    }

    // The next belief and its estimate, after pulling a and observing o.
    std::pair<Matrix, size_t> step(Matrix b, const Reads& a, const Observation& o) const {
        const size_t n = states.size();
        // 1. Condition
        if (o) {
            const double remaining = mass(b, a, *o);
            if (remaining == 0) throw std::domain_error("the reading " + *o + " is impossible under this belief");
            for (size_t i = 0; i < n; ++i)
                for (double& x : b[i]) x = a[i] == *o ? x / remaining : 0;
        }
        // 2. Advance
        Matrix aged(n, Row(cap + 1));
        for (size_t i = 0; i < n; ++i)
            for (size_t j = 0; j < n; ++j)
                for (size_t d = 0; d <= cap; ++d) aged[j][std::min(d + 1, cap)] += b[i][d] * P[i][j];
        Row pi(n);
        std::transform(aged.begin(), aged.end(), pi.begin(), sum);
        // 3. Estimate
        const double best = *std::max_element(pi.begin(), pi.end());
        size_t estimate = 0;
        while (pi[estimate] < best - tie) ++estimate;
        // 4. Reset
        aged[estimate].assign(cap + 1, 0);
        aged[estimate][0] = pi[estimate];
        return {std::move(aged), estimate};
    }

    // T(o | b, a).
    double probability(const Matrix& b, const Reads& a, const Observation& o) const {
        return o ? rho * mass(b, a, *o) : 1 - rho;
    }

    // Q(b, a) = sum over o of T(o | b, a) [r(b') + V(b')].
    double actionValue(const Matrix& b, const Reads& a, int depth) const {
        std::set<Observation> outcomes(a.begin(), a.end());
        outcomes.insert(std::nullopt);
        double q = 0;
        for (const Observation& o : outcomes) {
            if (const double p = probability(b, a, o); p > 0) {
                const Matrix after = step(b, a, o).first;
                q += p * (cost(after) + value(after, depth - 1));
            }
        }
        return q;
    }

    // V(b) = min over a of Q(b, a), and 0 at depth 0.
    double value(const Matrix& b, int depth) const {
        if (depth == 0) return 0;
        double least = std::numeric_limits<double>::infinity();
        for (const auto& [name, reads] : sensors) least = std::min(least, actionValue(b, reads, depth));
        return least;
    }
};

int main() try {
    std::optional<Model> model;
    Matrix b;
    int depth = 0;
    for (std::string text; std::getline(std::cin >> std::ws, text);) {
        const json line = json::parse(text);
        if (line.contains("format")) {
            b = model.emplace(line.at("scenario")).initial;
            depth = line.at("depth").get<int>();
            continue;
        }
        const Reads& a = model.value().sensors.at(line.at("sensor").get<std::string>());
        Observation o;
        if (!line.at("observation").is_null()) o = line.at("observation").get<std::string>();

        // These two are taken under the belief of the slot before.
        json answer = {{"observationProbability", model->probability(b, a, o)}};
        if (depth > 0)
            for (const auto& [name, reads] : model->sensors)
                answer["actionValues"][name] = model->actionValue(b, reads, depth);

        auto [after, estimate] = model->step(b, a, o);
        b = std::move(after);
        answer["estimate"] = model->states[estimate];
        answer["expectedAoii"] = cost(b);
        answer["belief"] = b;
        std::cout << answer << '\n';
    }
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
