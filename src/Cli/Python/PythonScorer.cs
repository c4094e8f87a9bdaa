using System.Runtime.InteropServices;

namespace AoiiVerified.Cli;

/// <summary>
/// A user's Python policy for one run of a fleet. Each slot is one question, and one answer with the scores.
/// </summary>
internal sealed class PythonScorer(Pipe pipe, int number, int seed) : IFleetScorer
{
    public void Score(FleetView fleet, Span<double> scores)
    {
        Fleet own = fleet.Fleet;
        if (fleet.Slot == 0)
        {
            pipe.Send(
                Message.StartFleet,
                JsonText.OneLine(json =>
                    json.WriteObject(() =>
                    {
                        json.WriteNumber("policy", number);
                        json.WriteNumber("seed", seed);
                        FleetFile.Write(json.Key("fleet"), own, exact: false);
                    })
                )
            );
        }

        pipe.Begin(Message.Score);
        pipe.Add(fleet.Slot);
        pipe.Add(fleet.SlotsSinceDelivery);
        AddEach(source => fleet.BeliefOf(source).ExpectedAoii);
        AddEach(source => own.Alone[own.KindOfSource[source]].IndexOfState(fleet.BeliefOf(source).Estimate));
        pipe.Send();
        pipe.AnswerQuestions(
            () =>
            {
                for (int source = 0; source < own.Size; source++)
                {
                    pipe.Add(fleet.BeliefOf(source).StateProbabilities);
                    pipe.Add(fleet.BeliefOf(source).AgeMoments);
                }
            },
            Message.Gains,
            depth => AddEach(source => fleet.Gain(source, depth))
        );
        MemoryMarshal.Cast<int, double>(pipe.Answer).CopyTo(scores);

        void AddEach<T>(Func<int, T> value)
            where T : struct
        {
            for (int source = 0; source < own.Size; source++)
            {
                pipe.Add(value(source));
            }
        }
    }
}
