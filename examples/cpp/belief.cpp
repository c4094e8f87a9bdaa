// A correct belief update and look-ahead for the paper's model, written as a program that `aoii check` can test.
//
//   g++ -std=c++17 -O2 -o belief examples/cpp/belief.cpp    (needs nlohmann/json)
//   aoii check -- ./belief
//
// To test your own code, copy this file, and make main call your code in place of Model.
//
// How it talks to `aoii check`: it reads one JSON object from each line of standard input. A line with the key "format"
// is a header, which gives a scenario and starts a new run at slot 0. Every other line is one slot, and gives the
// sensor that was pulled and the observation that arrived. For each slot the program prints one line of JSON with its
// answers. Any answer may be left out, as long as "belief" or "estimate" is there. docs/formats.md has the details.
//
// The symbols are those of docs/model.md. The belief b holds the probability of each state and each age, a is the
// sensor, and o is the observation.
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

// A score this close to the best counts as tied with it, so that rounding error does not break ties.
constexpr double tie = 1e-9;

double sum(const Row& row) { return std::accumulate(row.begin(), row.end(), 0.0); }

// The probability, under b, of the states in which sensor a gives this reading.
double mass(const Matrix& b, const Reads& a, const std::string& reading) {
    double total = 0;
    for (size_t i = 0; i < b.size(); ++i)
        if (a[i] == reading) total += sum(b[i]);
    return total;
}

// r(b), the expected AoII: the sum of d * b[i][d].
double cost(const Matrix& b) {
    double r = 0;
    for (const Row& row : b)
        for (size_t d = 0; d < row.size(); ++d) r += static_cast<double>(d) * row[d];
    return r;
}

// The scenario of one header, and the formulas on it.
struct Model {
    std::vector<std::string> states;
    Matrix P;  // P[from][to]
    std::map<std::string, Reads> sensors;
    double rho;      // The probability that a reading arrives.
    size_t cap;      // The largest age.
    Matrix initial;  // The belief of slot 0: sure of the initial state, at age 0.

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
        // 1. Condition, by Bayes' rule. This comes first because the reading describes the previous slot.
        // An erasure says nothing about the state.
        if (o) {
            const double remaining = mass(b, a, *o);
            if (remaining == 0) throw std::domain_error("the reading " + *o + " is impossible under this belief");
            for (size_t i = 0; i < n; ++i)
                for (double& x : b[i]) x = a[i] == *o ? x / remaining : 0;
        }
        // 2. Advance: the source moves, and every age grows by 1. Probability that is at the cap stays there.
        Matrix aged(n, Row(cap + 1));
        for (size_t i = 0; i < n; ++i)
            for (size_t j = 0; j < n; ++j)
                for (size_t d = 0; d <= cap; ++d) aged[j][std::min(d + 1, cap)] += b[i][d] * P[i][j];
        Row pi(n);  // The probability of each state.
        std::transform(aged.begin(), aged.end(), pi.begin(), sum);
        // 3. Estimate the most probable state. A tie goes to the first.
        const double best = *std::max_element(pi.begin(), pi.end());
        size_t estimate = 0;
        while (pi[estimate] < best - tie) ++estimate;
        // 4. Reset. If the source is in the estimated state, the monitor is right, so the age there is 0.
        aged[estimate].assign(cap + 1, 0);
        aged[estimate][0] = pi[estimate];
        return {std::move(aged), estimate};
    }

    // T(o | b, a), the probability that pulling a brings the observation o.
    double probability(const Matrix& b, const Reads& a, const Observation& o) const {
        return o ? rho * mass(b, a, *o) : 1 - rho;
    }

    // The expected cost of the next `depth` slots, if a is pulled first and the best sensors after it:
    // Q(b, a) = sum over o of T(o | b, a) [r(b') + V(b')], where b' is the belief after o.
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

    // V(b), the least action value of a belief. It is 0 if no slots are left.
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
        if (line.contains("format")) {  // A header starts a new run, and gets no answer.
            b = model.emplace(line.at("scenario")).initial;
            depth = line.at("depth").get<int>();  // The slots to look ahead. At 0, no action values are wanted.
            continue;
        }
        const Reads& a = model.value().sensors.at(line.at("sensor").get<std::string>());
        Observation o;
        if (!line.at("observation").is_null()) o = line.at("observation").get<std::string>();

        // These two answers describe the pull, so they use the belief from before the update.
        json answer = {{"observationProbability", model->probability(b, a, o)}};
        if (depth > 0)
            for (const auto& [name, reads] : model->sensors)
                answer["actionValues"][name] = model->actionValue(b, reads, depth);

        // The rest describe the new slot.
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
