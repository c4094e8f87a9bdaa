// Prints the most double-precision multiply-adds that one core does in a second, with no memory traffic.
//
//   g++ -std=c++17 -O3 -march=native -ffp-contract=fast -o peak bench/peak.cpp
#include <chrono>
#include <iostream>

#if defined(__AVX512F__)
constexpr int lanes = 8;
#elif defined(__AVX__)
constexpr int lanes = 4;
#else
constexpr int lanes = 2;
#endif
using Vector = double __attribute__((vector_size(lanes * sizeof(double))));

int main(int argc, char**) {
    // Enough independent sums to hide the latency. They start from argc so that the compiler cannot fold them.
    constexpr int chains = 12;
    constexpr long rounds = 100'000'000;
    Vector sums[chains];
    for (int k = 0; k < chains; ++k) sums[k] = Vector{} + static_cast<double>(k + argc);
    const Vector factor = Vector{} + 0.999 / argc, term = Vector{} + 0.001 * argc;

    const auto start = std::chrono::steady_clock::now();
    for (long round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
        for (Vector& sum : sums) sum = sum * factor + term;
    }
    Vector total{};
    for (const Vector& sum : sums) total += sum;
    [[maybe_unused]] volatile double kept = total[0] + total[lanes - 1];
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    std::cout << 1.0 * rounds * chains * lanes / elapsed.count() << '\n';
}
