namespace AoiiVerified.Conformance

open System.Collections.Generic
open AoiiVerified.Formats

/// What the monitor saw of one source in one slot.
[<Struct>]
type internal Contender = {
    IsPulled: bool
    /// If a reading arrived, the probability of the likeliest one under the belief, and whether it was that one.
    Arrival: (float * bool) option
    /// The weighted expected cost after the slot.
    Cost: float
}

/// Tests the next reading of a source that tied with another, where only one of them was pulled.
type private TieTest(size: int) =
    /// For each source, whether it won its latest tie, if it has had one since its last reading.
    let latest: bool option[] = Array.create size None

    member val Scores: float[] = Array.zeroCreate size
    member val Winners = TestMartingale()
    member val Losers = TestMartingale()

    member this.Add(slot: Contender[]) : unit =
        let pulled, left = HashSet<float>(), HashSet<float>()

        for source in 0 .. size - 1 do
            (if slot[source].IsPulled then pulled else left).Add this.Scores[source] |> ignore

        for source in 0 .. size - 1 do
            if (if slot[source].IsPulled then left else pulled).Contains this.Scores[source] then
                latest[source] <- Some slot[source].IsPulled

            match slot[source].Arrival, latest[source] with
            | Some(chance, happened), Some won ->
                (if won then this.Winners else this.Losers).Add(chance, happened)
                latest[source] <- None
            | _ -> ()

/// Tests that a fleet's ties are not broken by the true states. The winner of such a tie gives too many surprising
/// readings and the loser too few, so they cancel in a count of all the readings. No policy need be claimed: sources
/// tie if they have the same cost, or have waited equally long.
type internal TieBreaks(size: int) =
    let byCost, byWait = TieTest size, TieTest size

    /// Takes one slot of every source.
    member _.Add(slot: Contender[]) : unit =
        byCost.Add slot
        byWait.Add slot

        for source in 0 .. size - 1 do
            byCost.Scores[source] <- System.Math.Round(slot[source].Cost, 9)
            byWait.Scores[source] <- if slot[source].Arrival.IsSome then 0.0 else byWait.Scores[source] + 1.0

    member _.Test(level: float) : Significance.Rejection option =
        let tests = [
            for own in [ byCost; byWait ] do
                yield! [ own.Winners, "won"; own.Losers, "lost" ]
        ]

        let worst, what = tests |> List.maxBy (fst >> _.LogEvidence)

        let description =
            $"after a source {what} a tie, its next reading was the likeliest one in {Numbers.Count worst.Total} of "
            + $"{Numbers.Count worst.Trials} cases; expected {StatisticText.expectation worst.Expected}"

        Significance.atLevel (level / float tests.Length) worst.LogEvidence description (Some DrawMistakes.peeking)
