using System.Diagnostics;
using System.Globalization;
using AoiiVerified.Formats;
using AoiiVerified.Model;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Benchmarks;

// The two verbs serve table.py. "simulate" times a whole simulation, and prints what baseline.cpp does.
if (args is ["simulate", string name, string policy, string slots, string threads, string cap])
{
    Scenario scenario = Scenario.Load(name).WithAgeCap(int.Parse(cap, CultureInfo.InvariantCulture));
    ComparisonOptions options = new()
    {
        Slots = long.Parse(slots, CultureInfo.InvariantCulture),
        Threads = int.Parse(threads, CultureInfo.InvariantCulture),
    };

    // Compiling is left out of the time, as it is for the baseline.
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
