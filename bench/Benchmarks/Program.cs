using System.Diagnostics;
using System.Globalization;
using AoiiVerified.Formats;
using AoiiVerified.Model;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Benchmarks;

// bench/table.py calls this program in two ways. "simulate" times a whole simulation, and prints the same JSON as
// baseline.cpp. "count" prints the multiply-adds of a slot. Any other arguments go to BenchmarkDotNet.
if (args is ["simulate", string name, string policy, string slots, string threads, string cap])
{
    Scenario scenario = Scenario.Load(name).WithAgeCap(int.Parse(cap, CultureInfo.InvariantCulture));
    ComparisonOptions options = new()
    {
        Slots = long.Parse(slots, CultureInfo.InvariantCulture),
        Threads = int.Parse(threads, CultureInfo.InvariantCulture),
    };

    // The warm-up keeps JIT compilation out of the time, just as the C++ baseline's compilation is.
    for (Stopwatch warmUp = Stopwatch.StartNew(); warmUp.Elapsed.TotalSeconds < 1; )
    {
        Comparison.Run(scenario, [Policy.Parse(policy)], options with { Slots = options.Slots / 20 });
    }

    Stopwatch clock = Stopwatch.StartNew();
    double mean = Comparison.Run(scenario, [Policy.Parse(policy)], options)[0].MeanAoii.Mean;
    Console.WriteLine(
        FormattableString.Invariant(
            $"{{\"slots\": {options.Slots}, \"seconds\": {clock.Elapsed.TotalSeconds}, \"meanAoii\": {mean}}}"
        )
    );
}
else if (args is ["count", string path])
{
    Console.WriteLine(Numbers.Shortest(MultiplyAddCount.PerSlot(Scenario.Load(path), slots: 2_000)));
}
else
{
    BenchmarkRunner.Run<SlotBenchmarks>(
        DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance)),
        args
    );
}
