using AoiiVerified.Conformance;

namespace AoiiVerified.Cli;

/// <summary>Model or the specification, writing one trace slot by slot.</summary>
/// <param name="Choose">The policy's next action.</param>
/// <param name="Write">Moves on by one pull and writes its slot, with the true state if that is known.</param>
internal sealed record TraceEngine(Func<int> Choose, Action<Pull, int?> Write)
{
    public static TraceEngine OfModel(TextWriter output, TraceHeader header, Policy policy, int seed)
    {
        Limits.RequireLookAhead(header.Scenario, header.Depth, columns: 1);
        AoiiMonitor monitor = new(header.Scenario, policy, new MonitorOptions { Seed = seed });

        // A trace's action values never include a terminal cost, so that they can be checked without the network.
        LookAhead? lookAhead = header.Depth > 0 ? new LookAhead(monitor.Belief, header.Depth) : null;
        TraceWriter writer = new(output, header, exact: false);
        Func<int?, int, Truth?> follow = TruthOf(header.Scenario);
        return new TraceEngine(monitor.NextAction, (pull, state) =>
        {
            double probability = monitor.Belief.Probability(pull);
            if (probability == 0)
            {
                throw new InputException(header.Scenario.WhyImpossible(pull));
            }

            // Rounding can leave a value of 0 just below it.
            double[] values = Array.ConvertAll(lookAhead?.ActionValues(monitor.Belief).ToArray() ?? [], value =>
                Math.Max(0, value)
            );
            monitor.Update(pull);
            writer.WriteSlot(
                pull,
                new SlotValues<double>(
                    probability,
                    values,
                    monitor.Belief.Estimate,
                    monitor.ExpectedAoii,
                    monitor.GetBelief()
                ),
                follow(state, monitor.Belief.Estimate)
            );
        });
    }

    public static TraceEngine OfSpec(TextWriter output, TraceHeader header, Policy policy, int seed, bool exact)
    {
        // The specification has no random numbers, so the random policy draws the same ones as under Model.
        Scheduler dice = new(
            header.Scenario,
            Policy.Random,
            Belief.Initial(header.Scenario, header.Estimator, uncapped: true),
            new RandomStreams(seed, 0)
        );
        Limits.RequireLookAhead(header.Scenario, Math.Max(header.Depth, policy.Rule.Depth), header.Scenario.AgeCap + 1);
        TraceWriter writer = new(output, header, exact);
        Func<int?, int, Truth?> follow = TruthOf(header.Scenario);
        if (exact)
        {
            SpecEngine<Spec.Rational> fractions = SpecEngines.Exact(header, policy.Network?.File);
            return new(
                () => fractions.Choose() ?? dice.Draw(),
                (pull, state) =>
                {
                    SlotValues<Spec.Rational> values = fractions.Step(pull);
                    writer.WriteExactSlot(pull, values, follow(state, values.Estimate), number => number.Value);
                }
            );
        }

        SpecEngine<double> doubles = SpecEngines.InDoubles(header, policy.Network?.File);
        return new(
            () => doubles.Choose() ?? dice.Draw(),
            (pull, state) =>
            {
                SlotValues<double> values = doubles.Step(pull);
                writer.WriteSlot(pull, values, follow(state, values.Estimate));
            }
        );
    }

    /// <summary>Follows the AoII from each slot's state and estimate.</summary>
    private static Func<int?, int, Truth?> TruthOf(Scenario scenario)
    {
        long? aoii = 0;
        return (state, estimate) =>
        {
            aoii =
                state is null ? null
                : state == estimate ? 0
                : aoii is { } age ? Math.Min(age + 1, scenario.AgeCap)
                : null;
            return state is { } known ? new Truth(known, aoii) : null;
        };
    }
}
