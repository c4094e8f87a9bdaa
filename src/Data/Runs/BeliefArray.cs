namespace AoiiVerified.Data;

/// <summary>The beliefs that go with a simulator's table, streamed from an .npy file.</summary>
internal sealed class BeliefArray
{
    private readonly TextInput input;
    private readonly Scenario scenario;
    private readonly BeliefLayout layout;
    private readonly IEnumerator<double[]> slices;
    private readonly bool hasSlotZero;

    /// <summary>Opens the array, and checks its shape against the table's numbers of slots and runs.</summary>
    public BeliefArray(TextInput input, Scenario scenario, long slots, long runs, Action<string> note)
    {
        (this.input, this.scenario) = (input, scenario);
        NumPyArray array =
            UserFile.KindOf(input) == FileKind.NumPy
                ? new NumPyArray(input.Rewind())
                : throw new InputException("this is not an .npy file; save the beliefs with numpy.save");
        (int states, int ages) = (scenario.States.Count, scenario.AgeCap + 1);
        bool Is(params long[] shape) => array.Shape.Skip(1).SequenceEqual(shape);
        if (!Is(states, ages) && !Is(ages, states) && !Is(states * ages))
        {
            throw new InputException(
                $"the array's shape is {array.ShapeText}, but slots × states × ages from 0 to the cap is "
                    + $"({slots}, {states}, {ages})"
            );
        }

        hasSlotZero = array.Shape[0] == slots + runs;
        if (!hasSlotZero && array.Shape[0] != slots)
        {
            throw new InputException(
                $"the array has {Numbers.Count(array.Shape[0], "belief")}, but the table has "
                    + $"{Numbers.Count(slots, "slot")}; give one for each slot, with or without slot 0"
            );
        }

        layout =
            array.Shape.Length == 3 && states != ages
                ? BeliefLayout.Of(scenario, byAge: Is(ages, states))
                : BeliefLayout.Find(scenario, [.. array.Slices().Take(BeliefLayout.Sampled(scenario))], note);
        slices = array.Slices().GetEnumerator();
        if (hasSlotZero)
        {
            note("the array starts with the belief of slot 0, as it has one more than the table has slots");
        }
    }

    /// <summary>Whether all the mass is on the initial state at age 0.</summary>
    public static bool IsInitial(double[][] belief, Scenario scenario) =>
        belief[scenario.InitialIndex][0] == 1 && belief.Sum(row => row.Count(mass => mass != 0)) == 1;

    /// <summary>The belief of the next slot, which is the <paramref name="slot"/>th of its run.</summary>
    public double[][] Next(long slot) =>
        hasSlotZero && slot == 1 && !IsInitial(Read(), scenario)
            ? throw new InputException(
                $"{input.Name} has one belief more than the table has slots, but the first is not that of slot 0, "
                    + $"with all its mass on {Names.Quote(scenario.Initial)} at age 0; remove the extra one"
            )
            : Read();

    private double[][] Read() =>
        UserFile.WithFileName(input, () =>
            slices.MoveNext() ? layout.Rows(slices.Current) : throw new InputException("the table grew as it was read")
        );
}
