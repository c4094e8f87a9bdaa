namespace AoiiVerified.Model;

/// <summary>A rule for which sensor to pull, with the estimator that it works with. Immutable.</summary>
public sealed class Policy
{
    internal Policy(PolicyName name, Estimator estimator = Estimator.Map, TerminalCostNetwork? network = null)
    {
        Rule = name;
        Estimator = estimator;
        Network = network;
    }

    /// <summary>Pulls a sensor uniformly at random.</summary>
    public static Policy Random { get; } = new(new PolicyName(PolicyKind.Random));

    /// <summary>Starts at the first sensor and moves on every slot.</summary>
    public static Policy RoundRobin { get; } = new(new PolicyName(PolicyKind.RoundRobin));

    /// <summary>Starts at the first sensor and moves on after each delivery.</summary>
    public static Policy ErasureAware { get; } = new(new PolicyName(PolicyKind.ErasureAware));

    /// <summary>The name that <see cref="Parse"/> reads, such as <c>mpc:2</c>.</summary>
    public string Name => Rule.ToString();

    /// <summary>The rule for the estimate. MAP, unless changed or set by a network.</summary>
    public Estimator Estimator { get; }

    internal PolicyName Rule { get; }

    internal TerminalCostNetwork? Network { get; }

    /// <summary>Always pulls the sensor of this name.</summary>
    public static Policy Fixed(string sensor) => Parse($"fixed:{sensor}");

    /// <summary>MPC-WTC: the least expected cost over the next <paramref name="depth"/> slots, from 1 to 16.</summary>
    public static Policy Mpc(int depth) => Parse($"mpc:{depth}");

    /// <summary>RL-MPC: MPC with a learned cost for the slots past <paramref name="depth"/>.</summary>
    public static Policy RlMpc(int depth, TerminalCostNetwork network) => Parse($"rl-mpc:{depth}", network);

    /// <summary>Reads <c>random</c>, <c>round-robin</c>, <c>erasure-aware</c>, <c>fixed:NAME</c>, <c>mpc:DEPTH</c> or <c>rl-mpc:DEPTH</c>.</summary>
    /// <param name="name">The policy's name.</param>
    /// <param name="network">Needed by RL-MPC, and unused by the others.</param>
    /// <exception cref="InputException">The name is unknown, or a network is needed.</exception>
    public static Policy Parse(string name, TerminalCostNetwork? network = null)
    {
        PolicyName rule = PolicyName.Parse(name);
        return rule.Kind != PolicyKind.RlMpc ? new Policy(rule)
            : network is not null ? new Policy(rule, network.Estimator, network)
            : throw new InputException($"{name} needs a network; train or load one");
    }

    /// <summary>This policy with another estimator.</summary>
    public Policy WithEstimator(Estimator estimator) => new(Rule, estimator, Network);

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>Refuses a scenario that this policy cannot run on.</summary>
    internal void RequireFits(Scenario scenario, bool uncapped)
    {
        if (Rule.Kind == PolicyKind.Fixed)
        {
            Rule.FixedSensor(scenario);
        }

        Limits.RequireLookAhead(scenario, Rule.Depth, columns: 1);
        Network?.File.RequireFits(scenario, Estimator, uncapped);
    }
}
