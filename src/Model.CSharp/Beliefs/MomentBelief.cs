namespace AoiiVerified.Model;

/// <summary>
/// The belief when the age has no cap. The probabilities π and the age moments m are then a sufficient statistic, so no
/// distribution over ages is kept. A slot takes them to πP and (m + π)P, before the reset.
/// </summary>
internal sealed class MomentBelief(Objective objective, int initial) : Belief(objective, initial)
{
    // For each source state, its conditioned π and m + π. MatrixProduct reads four numbers a state, so two are unused.
    private readonly double[] moving = new double[objective.Dynamics.States * MatrixProduct.Height];
    private readonly BlockBuffer moved = new(MatrixProduct.Height * (objective.Dynamics.Dense?.Width ?? 0));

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
            double mass = moving[source * MatrixProduct.Height] = Mass[source] / evidence;
            moving[(source * MatrixProduct.Height) + 1] = (Moment[source] / evidence) + mass;
        }

        if (Dynamics.Dense is { } matrix)
        {
            MatrixProduct.Multiply(sources, moving, MatrixProduct.Height, matrix.Rows, moved.Span);
            moved.Doubles[..Mass.Length].CopyTo(Mass);
            moved.Doubles.Slice(matrix.Stride, Moment.Length).CopyTo(Moment);
            return;
        }

        foreach (int state in Support)
        {
            Mass[state] = Moment[state] = 0;
        }

        foreach (int source in sources)
        {
            (double mass, double aged) = (
                moving[source * MatrixProduct.Height],
                moving[(source * MatrixProduct.Height) + 1]
            );
            for (int entry = Dynamics.RowStart[source]; entry < Dynamics.RowStart[source + 1]; entry++)
            {
                Mass[Dynamics.To[entry]] += mass * Dynamics.Probability[entry];
                Moment[Dynamics.To[entry]] += aged * Dynamics.Probability[entry];
            }
        }
    }
}
