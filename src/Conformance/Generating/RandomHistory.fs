/// Draws the pulls and observations of a case.
module internal AoiiVerified.Conformance.RandomHistory

open System
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// A history that the scenario allows. It is biased towards hard cases: long runs of erasures and unlikely readings.
let draw (random: Random) (header: TraceHeader) (slots: int) : Pull list =
    let problem = Translate.inDoubles header
    let quietFrom = if random.Next 3 = 0 then random.Next(slots / 3 + 1) else slots
    let quietFor = min (2 * problem.Cap + 12) 40

    // At most three readings are chosen for being the least likely. More could depend on probabilities that are too
    // small for single precision, and would fail a program that is right within its tolerance.
    let surprises = ref 3

    let observe t known action =
        let outcomes = Step.outcomes problem known action

        let readings =
            outcomes |> List.filter (fun (observation, chance) -> observation <> Erased && chance > 1e-10)

        if t >= quietFrom && t < quietFrom + quietFor && fst outcomes.Head = Erased then
            Erased
        elif not readings.IsEmpty && surprises.Value > 0 && random.Next 4 = 0 then
            surprises.Value <- surprises.Value - 1
            fst (List.minBy snd readings)
        else
            let cumulative = outcomes |> List.scan (fun sum (_, chance) -> sum + chance) 0.0 |> List.tail

            let draw = random.NextDouble() * List.last cumulative
            fst outcomes[cumulative |> List.findIndex (fun sum -> sum >= draw)]

    let step known t =
        let action = random.Next problem.Actions.Length
        let observation = observe t known action
        Translate.pull action observation, Option.get (Step.next problem known action observation)

    List.mapFold step (Translate.start Numbers.ToDouble problem header) [ 0 .. slots - 1 ] |> fst

/// A case with a history drawn for it.
let add (random: Random) (slots: int) (case: Case) : Case =
    let header = case.Header
    case.WithQuestions(header.Scenario, draw random header slots)

/// The specification's estimate and belief before each slot of a case, in doubles.
let beliefs (problem: GeneralProblem<float>) (case: Case) : Knowledge<float> seq =
    let header = case.Header

    case.Questions header.Scenario
    |> Seq.take (case.Pulls.Length - 1)
    |> Seq.scan
        (fun known pull -> Option.get (Step.next problem known pull.Action (Translate.observation pull)))
        (Translate.start Numbers.ToDouble problem header)

/// The second level of the look-ahead, under a pull of the first sensor. For each outcome of that pull it gives the
/// action values that follow, multiplied by the outcome's probability.
let innerValues (problem: GeneralProblem<float>) (depth: int) (known: Knowledge<float>) : float[] list = [
    for observation, chance in Step.outcomes problem known 0 ->
        Option.get (Step.next problem known 0 observation)
        |> Search.actionValues problem LookAhead.noTerminalCost (depth - 1)
        |> Array.map ((*) chance)
]
