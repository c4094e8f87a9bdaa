// A plain, single-threaded simulation of mpc:DEPTH for the paper's model, to measure aoii's speed against.
//
//   g++ -std=c++17 -O3 -march=native -o baseline bench/baseline.cpp    (needs nlohmann/json)
//   aoii show grid:5x5 --format json > grid.json
//   ./baseline grid.json 2 100000
//
// Every node of the look-ahead holds the full N x (cap + 1) belief of docs/model.md. The transition matrix is sparse,
// outcomes of zero mass are skipped, the sensors share the erasure branch, and no slot allocates.
// With -DSKIP_EMPTY_ROWS it also keeps track of the states that have mass and visits no others, which is a harder rival.
#include <algorithm>
#include <chrono>
#include <cstddef>
#include <fstream>
#include <iostream>
#include <map>
#include <numeric>
#include <random>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <nlohmann/json.hpp>

namespace {

using nlohmann::json;
using std::size_t;
using States = std::vector<size_t>;

constexpr double tie = 1e-9;
#ifdef SKIP_EMPTY_ROWS
constexpr bool skipEmptyRows = true;
#else
constexpr bool skipEmptyRows = false;
#endif

struct Move {
    size_t to;
    double probability;
};

struct Sensor {
    std::vector<size_t> readingOf;  // By state.
    std::vector<States> statesOf;   // By reading.
};

struct Scenario {
    size_t n, cap, initial;
    double rho;
    std::vector<std::vector<Move>> moves;
    std::vector<Sensor> sensors;

    explicit Scenario(const json& file)
        : n(file.at("states").size()), cap(file.at("ageCap").get<size_t>()), rho(file.at("success").get<double>()) {
        const json& names = file.at("states");
        initial = static_cast<size_t>(std::find(names.begin(), names.end(), file.at("initial")) - names.begin());
        if (initial == n) throw std::invalid_argument("the initial state is not a state");
        if (file.value("idle", false)) throw std::invalid_argument("idling is not supported");
        for (size_t i = 0; i < n; ++i) {
            const json& row = file.at("transitions").at(i);
            if (!row.is_array()) throw std::invalid_argument("sparse rows are not supported");
            auto& from = moves.emplace_back();
            for (size_t j = 0; j < n; ++j)
                if (const double p = number(row.at(j)); p > 0) from.push_back({j, p});
        }
        for (const json& s : file.at("sensors")) {
            if (s.contains("price") || s.contains("success"))
                throw std::invalid_argument("prices and channels are not supported");
            Sensor& sensor = sensors.emplace_back();
            std::map<json, size_t> index;
            for (size_t i = 0; i < n; ++i) {
                const auto [entry, added] = index.try_emplace(s.at("reads").at(i), index.size());
                if (added) sensor.statesOf.emplace_back();
                sensor.readingOf.push_back(entry->second);
                sensor.statesOf[entry->second].push_back(i);
            }
        }
    }

    // A probability may be a fraction, such as "1/3".
    static double number(const json& x) {
        if (!x.is_string()) return x.get<double>();
        const auto text = x.get<std::string>();
        const size_t slash = text.find('/');
        return std::stod(text) / (slash == std::string::npos ? 1 : std::stod(text.substr(slash + 1)));
    }
};

// With skipEmptyRows, row i of b is meaningful only where pi[i] > 0: other rows are never cleared or read.
struct Belief {
    std::vector<double> b;   // b[i * (cap + 1) + d]
    std::vector<double> pi;  // The sum of each row.

    explicit Belief(const Scenario& s) : b(s.n * (s.cap + 1)), pi(s.n) {}

    double mass(const States& states) const {
        double total = 0;
        for (const size_t i : states) total += pi[i];
        return total;
    }
};

class Simulation {
public:
    Simulation(const Scenario& scenario, size_t lookAhead)
        : s(scenario), depth(lookAhead), all(s.n), nodes(depth, Belief(s)),
          q(depth, std::vector<double>(s.sensors.size())), belief(s), next(s), byAge(s.cap + 1), state(s.initial) {
        std::iota(all.begin(), all.end(), size_t{0});
        reached.reserve(s.n);
        belief.b[state * (s.cap + 1)] = belief.pi[state] = 1;
    }

    // Plays one slot, and returns r(b).
    double slot() {
        const double least = value(belief, depth);
        size_t a = 0;
        while (q[depth - 1][a] > least + tie) ++a;

        const Sensor& sensor = s.sensors[a];
        const States& kept = uniform(random) < s.rho ? sensor.statesOf[sensor.readingOf[state]] : all;
        const double r = step(belief, kept, belief.mass(kept), next);
        std::swap(belief, next);

        const std::vector<Move>& moves = s.moves[state];
        size_t k = 0;
        for (double u = uniform(random); k + 1 < moves.size() && u >= moves[k].probability; ++k)
            u -= moves[k].probability;
        state = moves[k].to;
        return r;
    }

private:
    // One slot on from a belief, given that the state was among `kept`, which have this mass. Returns r(b').
    double step(const Belief& from, const States& kept, double mass, Belief& to) {
        const size_t cap = s.cap, width = cap + 1;
        double* const pi = to.pi.data();
        std::fill(to.pi.begin(), to.pi.end(), 0.0);
        reached.clear();
        if (!skipEmptyRows) std::fill(to.b.begin(), to.b.end(), 0.0);
        const States& rows = skipEmptyRows ? reached : all;

        // Condition and advance.
        const double scale = 1 / mass;
        for (const size_t i : kept) {
            if (skipEmptyRows && from.pi[i] == 0) continue;
            const double* __restrict row = &from.b[i * width];
            for (const auto [j, probability] : s.moves[i]) {
                const double p = probability * scale, flow = p * from.pi[i];
                if (skipEmptyRows && flow == 0) continue;
                double* __restrict aged = &to.b[j * width];
                if (skipEmptyRows && pi[j] == 0) {
                    reached.push_back(j);
                    aged[0] = 0;
                    for (size_t d = 0; d < cap; ++d) aged[d + 1] = p * row[d];
                } else {
                    for (size_t d = 0; d < cap; ++d) aged[d + 1] += p * row[d];
                }
                aged[cap] += p * row[cap];
                pi[j] += flow;
            }
        }

        // Estimate and reset.
        double best = 0;
        for (const size_t j : rows) best = std::max(best, pi[j]);
        size_t estimate = s.n;
        for (const size_t j : rows)
            if (pi[j] >= best - tie) estimate = std::min(estimate, j);
        std::fill_n(&to.b[estimate * width], width, 0.0);
        to.b[estimate * width] = pi[estimate];

        // Summing by column first lets the compiler vectorise without -ffast-math.
        std::fill(byAge.begin(), byAge.end(), 0.0);
        double* __restrict total = byAge.data();
        for (const size_t j : rows)
            for (size_t d = 0; d < width; ++d) total[d] += to.b[j * width + d];
        double r = 0;
        for (size_t d = 1; d < width; ++d) r += static_cast<double>(d) * total[d];
        return r;
    }

    // V(b) at this level, leaving each Q(b, a) in q[level - 1].
    double value(const Belief& b, size_t level) {
        Belief& child = nodes[level - 1];
        const auto outcome = [&](const States& kept, double mass) {
            const double r = step(b, kept, mass, child);
            return level > 1 ? r + value(child, level - 1) : r;
        };
        std::vector<double>& values = q[level - 1];
        std::fill(values.begin(), values.end(), s.rho < 1 ? (1 - s.rho) * outcome(all, 1) : 0);
        for (size_t a = 0; a < values.size(); ++a)
            for (const States& kept : s.sensors[a].statesOf)
                if (const double mass = b.mass(kept); s.rho * mass > 0) values[a] += s.rho * mass * outcome(kept, mass);
        return *std::min_element(values.begin(), values.end());
    }

    const Scenario& s;
    const size_t depth;
    States all, reached;
    std::vector<Belief> nodes;           // One for each level.
    std::vector<std::vector<double>> q;  // q[level - 1][sensor]
    Belief belief, next;
    std::vector<double> byAge;
    size_t state;
    std::mt19937_64 random{1};
    std::uniform_real_distribution<double> uniform;
};

}  // namespace

int main(int argc, char** argv) try {
    if (argc != 4) throw std::invalid_argument("usage: baseline SCENARIO.json DEPTH SLOTS");
    std::ifstream file(argv[1]);
    if (!file) throw std::invalid_argument(std::string("cannot open ") + argv[1]);
    const Scenario scenario(json::parse(file));
    const long long depth = std::stoll(argv[2]), slots = std::stoll(argv[3]);
    if (depth < 1 || slots < 1) throw std::invalid_argument("DEPTH and SLOTS must be at least 1");
    Simulation simulation(scenario, static_cast<size_t>(depth));

    double total = 0;
    const auto start = std::chrono::steady_clock::now();
    for (long long t = 0; t < slots; ++t) total += simulation.slot();
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;

    const double mean = total / static_cast<double>(slots);
    std::cout << nlohmann::ordered_json{{"slots", slots}, {"seconds", elapsed.count()}, {"meanAoii", mean}} << '\n';
} catch (const std::exception& error) {
    std::cerr << "baseline: " << error.what() << '\n';
    return 2;
}
