using AoiiVerified.Formats;
using AoiiVerified.Model;
using BenchmarkDotNet.Attributes;

namespace Benchmarks;

/// <summary>
/// Times the parts of a slot. Each benchmark cycles through many beliefs, so that the processor's branch predictor
/// cannot learn one of them.
/// </summary>
[MemoryDiagnoser]
public class SlotBenchmarks
{
    private const int Count = 1024;

    private readonly Belief[] beliefs = new Belief[Count];
    private readonly TrainingSample[] inputs = new TrainingSample[Count];
    private Belief running = null!;
    private SimulatedSource source = null!;
    private BranchAndBound search = null!;
    private NetworkEvaluator network = null!;
    private int next;

    [Params("fire-freeze", "grid:10x10")]
    public string Name { get; set; } = "";

    [GlobalSetup]
    public void Setup()
    {
        Scenario scenario = Scenario.Load(Name);
        for (int k = 0; k < Count; k++)
        {
            AoiiMonitor monitor = new(scenario, Policy.Mpc(1));
            source = new SimulatedSource(scenario, k);
            for (int slot = 0; slot < 200; slot++)
            {
                monitor.Update(source.Step(monitor.NextAction()));
            }

            beliefs[k] = monitor.Belief;
            inputs[k] = TrainingSample.Of(monitor.Belief, 0);
        }

        Objective objective = new(scenario, Estimator.Map, uncapped: false);
        (running, source) = (Belief.Initial(objective), new SimulatedSource(scenario, 1));
        search = new BranchAndBound(objective, 2);
        network = TerminalCostNetwork.Train(scenario, new TrainingOptions { Samples = 10_000 }).NewEvaluator();
    }

    /// <summary>Includes one step of the source, which supplies the observation.</summary>
    [Benchmark]
    public bool BeliefUpdate() => running.TryUpdate(source.Step(Next() % 2));

    [Benchmark]
    public int DecisionAtDepth2() => search.Choose(beliefs[Next()]);

    [Benchmark]
    public double NetworkCall()
    {
        TrainingSample input = inputs[Next()];
        return network.Forward(input.Positions, input.Values);
    }

    private int Next() => next = (next + 1) % Count;
}
