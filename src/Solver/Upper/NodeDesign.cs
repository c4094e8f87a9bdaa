namespace AoiiVerified.Solver;

/// <summary>A node that is yet to be linked: the belief that it stands for, and what it does there.</summary>
internal sealed record NodeDesign(Belief Belief, int Estimate, int Action);
