namespace AoiiVerified.Cli;

/// <summary>The policies that a command was asked to run.</summary>
/// <param name="Names">Their names, without repeats.</param>
/// <param name="Estimators">Each policy runs with each of these.</param>
/// <param name="Network">The path of the network for RL-MPC, or null to train one.</param>
/// <param name="Pipe">It has any Python policies. Their names hide those of built-in ones.</param>
internal sealed record PolicyList(string[] Names, Estimator[] Estimators, string? Network, Pipe? Pipe)
{
    /// <summary>The Python policy of this name, or null.</summary>
    public static Policy? Own(string name, Pipe? pipe) => pipe?.OwnPolicies.FirstOrDefault(own => own.Name == name);

    /// <summary>The built-in policy of this name, or null if it is a Python policy's.</summary>
    public PolicyName? BuiltIn(string name) => Own(name, Pipe) is null ? PolicyName.TryParse(name) : null;

    /// <summary>Those that come from the solver.</summary>
    public IEnumerable<PolicyName> Solved => Names.Select(BuiltIn).OfType<PolicyName>().Where(name => name.IsSolved);

    public bool Has(PolicyKind kind) => Names.Any(name => BuiltIn(name)?.Kind == kind);
}
