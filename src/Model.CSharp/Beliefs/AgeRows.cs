namespace AoiiVerified.Model;

/// <summary>Three read-only rows indexed by age, which all the capped beliefs of one objective share.</summary>
/// <param name="Penalties">f. It runs on past the cap, as a look-ahead reads f(d + k) for k up to its depth.</param>
/// <param name="FromBelow">A mask for ageing: 1 at the ages that receive the mass of the age below.</param>
/// <param name="AtCap">A mask that is 1 at the cap, where mass also stays.</param>
internal sealed record AgeRows(BlockBuffer Penalties, BlockBuffer FromBelow, BlockBuffer AtCap)
{
    public static AgeRows Of(Objective objective)
    {
        int width = Blocks.Covering(objective.Cap + 1);
        AgeRows rows = new(new(width + Blocks.Covering(Limits.Depth)), new(width), new(width));
        rows.FromBelow.Doubles.Slice(1, objective.Cap).Fill(1);
        rows.AtCap.Doubles[objective.Cap] = 1;
        for (int age = 1; age < rows.Penalties.Doubles.Length; age++)
        {
            rows.Penalties.Doubles[age] = objective.AgePenalty(age);
        }

        return rows;
    }
}
