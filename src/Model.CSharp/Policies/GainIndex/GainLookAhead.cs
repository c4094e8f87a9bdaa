using System.Numerics.Tensors;

namespace AoiiVerified.Model;

/// <summary>
/// One slot of look-ahead that ends in a controller's α-vectors. The value V of a belief is the least of the nodes'
/// values for it, and that node also gives the estimate. If the last value is held, only the nodes with that estimate
/// count. It holds scratch space, so each thread needs its own.
/// </summary>
/// <remarks>
/// An α-vector is linear in the belief about the state that the pull read, so the beliefs after the observations are
/// left unnormalised. An erasure leaves the same belief as idling. So the gain of pulling a sensor over idling is
/// ρ · (V(b) − Σ_o V(b · L(o))) − price.
/// </remarks>
internal sealed class GainLookAhead(AlphaTable table, Dynamics dynamics)
{
    private readonly int layers = table.Values.Length / dynamics.States;

    // The belief about the state that a pull reads, by state and layer, and its states that have probability.
    private readonly double[] read = new double[table.Values.Length];
    private readonly double[] own = new double[table.Values.Length / dynamics.States];
    private readonly List<int> support = [];
    private readonly List<int> readings = [];
    private readonly double[] sums = new double[table.Estimates.Length];
    private int lastValue;

    /// <summary>The best sensor, and how much less it costs than idling. There is no surcharge in this slot.</summary>
    public (int Sensor, double Gain) Best(Belief belief)
    {
        Load(belief);
        double unseen = Value(new Pull(0, Pull.Erased));
        (int Sensor, double Gain) best = (0, double.NegativeInfinity);
        for (int sensor = 0; sensor < dynamics.Sensors; sensor++)
        {
            double seen = 0;
            ListReadings(sensor);
            foreach (int reading in readings)
            {
                seen += Value(new Pull(sensor, reading));
            }

            double gain = (dynamics.Success[sensor] * (unseen - seen)) - dynamics.Price[sensor];
            best = gain > best.Gain + TieBreaking.Tolerance ? (sensor, gain) : best;
        }

        return best;
    }

    /// <summary>The estimate after a pull, from the belief before it. Null if the last value is held.</summary>
    public int? EstimateAfter(Belief belief, Pull pull)
    {
        if (table.HoldsLastValue)
        {
            return null;
        }

        Load(belief);
        double least = Value(pull);
        return table.Estimates[Array.IndexOf(sums, least)];
    }

    private void Load(Belief belief)
    {
        lastValue = belief.Estimate;
        foreach (int state in support)
        {
            read.AsSpan(state * layers, layers).Clear();
        }

        support.Clear();
        foreach (int state in belief.Support)
        {
            belief.GetLayers(state, own);
            if (!dynamics.ZeroDelay)
            {
                Add(state, 1);
                continue;
            }

            for (int entry = dynamics.RowStart[state]; entry < dynamics.RowStart[state + 1]; entry++)
            {
                Add(dynamics.To[entry], dynamics.Probability[entry]);
            }
        }
    }

    private void Add(int state, double share)
    {
        if (share * own[0] > 0)
        {
            if (read[state * layers] == 0)
            {
                support.Add(state);
            }

            SpanMath.AddScaled<double>(own, share, read.AsSpan(state * layers, layers));
        }
    }

    private void ListReadings(int sensor)
    {
        readings.Clear();
        foreach (int state in support)
        {
            foreach (Transition entry in dynamics.Likelihoods[sensor][state])
            {
                if (!readings.Contains(entry.To))
                {
                    readings.Add(entry.To);
                }
            }
        }
    }

    /// <summary>
    /// Leaves each node's value for the belief after a pull in <see cref="sums"/>, and gives the least.
    /// </summary>
    private double Value(Pull pull)
    {
        Range allowed = table.Allowed(table.HoldsLastValue && !pull.IsErased ? StateRead(pull) : lastValue);
        Span<double> values = sums.AsSpan(allowed);
        values.Clear();
        foreach (int state in support)
        {
            double likelihood = pull.IsErased ? 1 : dynamics.Likelihood(pull, state);
            for (int cell = state * layers; likelihood > 0 && cell < (state + 1) * layers; cell++)
            {
                if (read[cell] > 0)
                {
                    SpanMath.AddScaled<double>(table.Values[cell].AsSpan(allowed), likelihood * read[cell], values);
                }
            }
        }

        return TensorPrimitives.Min<double>(values);
    }

    /// <summary>The one state that can give a reading.</summary>
    private int StateRead(Pull pull)
    {
        int position = 0;
        while (dynamics.Likelihood(pull, support[position]) == 0)
        {
            position++;
        }

        return support[position];
    }
}
