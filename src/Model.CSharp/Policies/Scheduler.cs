using MathNet.Numerics.Random;

namespace AoiiVerified.Model;

/// <summary>One run of a policy: its memory of past pulls, its random numbers and its look-ahead.</summary>
internal sealed class Scheduler
{
    private readonly PolicyKind kind;
    private readonly int sensors;
    private readonly Xoshiro256StarStar random;
    private readonly Func<Belief, int>? plan;
    private int turn;

    public Scheduler(Scenario scenario, Policy policy, Belief belief, RandomStreams streams)
    {
        kind = policy.Rule.Kind;
        sensors = scenario.Sensors.Count;
        random = streams.Open(RandomStreams.Use.Policy);
        turn = kind == PolicyKind.Fixed ? policy.Rule.FixedSensor(scenario) : 0;
        plan = (policy.Rule.Depth, policy.Network) switch
        {
            (0, _) => null,
            (int depth and > 1, null) => new BranchAndBound(belief, depth).Choose,
            (int depth, var network) => new LookAhead(belief, depth, network?.NewEvaluator()).Choose,
        };
    }

    public int Choose(Belief belief) => plan?.Invoke(belief) ?? (kind == PolicyKind.Random ? Draw() : turn);

    /// <summary>A sensor picked uniformly.</summary>
    public int Draw() => (int)(random.NextDouble() * sensors);

    public void Observe(Pull pull)
    {
        if (kind == PolicyKind.RoundRobin || (kind == PolicyKind.ErasureAware && !pull.IsErased))
        {
            turn = (turn + 1) % sensors;
        }
    }
}
