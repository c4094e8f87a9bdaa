namespace AoiiVerified.Model;

/// <summary>The belief with no cap on the age. π and m suffice: π' = πP and w = (m + π)P.</summary>
internal sealed class MomentBelief(Objective objective) : Belief(objective)
{
    private readonly (double Mass, double Moment)[] conditioned = new (double, double)[objective.Dynamics.States];

    public override void ProjectAges(int state, Span<double> destination)
    {
        for (int k = 0; k < destination.Length; k++)
        {
            destination[k] = Moment[state] + ((k + 1) * Mass[state]);
        }
    }

    protected override void Advance(ReadOnlySpan<int> sources, double evidence, ReadOnlySpan<int> targets)
    {
        foreach (int source in sources)
        {
            conditioned[source] = (Mass[source] / evidence, Moment[source] / evidence);
        }

        foreach (int state in Support)
        {
            Mass[state] = Moment[state] = 0;
        }

        foreach (int source in sources)
        {
            (double mass, double moment) = conditioned[source];
            for (int entry = Dynamics.RowStart[source]; entry < Dynamics.RowStart[source + 1]; entry++)
            {
                Mass[Dynamics.To[entry]] += mass * Dynamics.Probability[entry];
                Moment[Dynamics.To[entry]] += (moment + mass) * Dynamics.Probability[entry];
            }
        }
    }
}
