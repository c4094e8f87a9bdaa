namespace AoiiVerified.Data;

/// <summary>The beliefs that go with a simulator's table, streamed from an .npy file.</summary>
internal sealed class BeliefArray
{
    private readonly TextInput input;
    private readonly BeliefLayout layout;
    private readonly IEnumerator<double[]> slices;
    private readonly bool hasSlotZero;

    /// <summary>Opens the array, and checks its shape against the table's numbers of slots and runs.</summary>
    public BeliefArray(TextInput input, Scenario scenario, long slots, long runs, Action<string> note)
    {
        this.input = input;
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

    /// <summary>
    /// The belief of slot 0 of the next run, or null if the array has none. Unless a start is expected, it must have
    /// every age 0, since the extra belief may as well be one after the end.
    /// </summary>
    public double[][]? Start(bool isExpected) =>
        !hasSlotZero ? null
        : Next() is var belief && (isExpected || belief.All(row => !row.AsSpan(1).ContainsAnyExcept(0))) ? belief
        : throw new InputException(
            $"{input.Name} has one belief more than the table has slots, but the first is not that of slot 0, with "
                + "every age 0; remove the extra one, or give the table a row for slot 0"
        );

    public double[][] Next() =>
        UserFile.WithFileName(input, () =>
            slices.MoveNext() ? layout.Rows(slices.Current) : throw new InputException("the table grew as it was read")
        );
}
