/// Recognises a trace that is right, but begins otherwise than in the scenario's known initial state.
module internal AoiiVerified.Conformance.OtherStarts

open AoiiVerified.Formats
open AoiiVerified.Conformance.KnownMistakes

/// Another start shows within this many slots, even in a trace that has only estimates.
let private firstSlots = 8

let private otherStart (rule: StartRule) : Mistake =
    let word =
        if Seq.forall (fun letter -> System.Char.IsLetterOrDigit letter || letter = ':') rule.Text then
            rule.Text
        else
            Names.Quote rule.Text

    let title = $"the start {word}, in place of the one declared"
    { mistake "other-start" title $"Give --start {word} if that is meant." with Start = Some rule.Text }

let private burnIn: Mistake =
    mistake
        "burn-in"
        "a log that begins after a burn-in"
        "Give --start first, which takes each trace's first slot as its start."

let private passes (evidence: Evidence) (start: unit -> TraceHeader * Slot seq) : bool =
    try
        let header, slots = start ()
        (JudgedTrace.slots (Judge(header, { evidence.Judge.Settings with ExactBudget = 0.0 })) slots).Evidence.IsNone
    with :? InputException ->
        false

/// The values of --start under which all the slots of the evidence are right.
let diagnose (evidence: Evidence) : Mistake list =
    let header, scenario = evidence.Header, evidence.Header.Scenario
    let given = Option.ofObj header.Start |> Option.map _.Given |> Option.defaultValue (SlotZero())

    let under (rule: StartRule) () =
        header.WithStart(StartRule.Resolve(scenario, null, rule, given)), Seq.ofArray evidence.Slots

    let afterFirst () =
        header.StartingFrom evidence.Slots[0],
        evidence.Slots
        |> Seq.tail
        |> Seq.map (fun slot -> Slot(slot.T - 1L, slot.Pull, slot.Answers, slot.State, slot.Aoii, slot.Line))

    let rules = [
        yield! [ StartRule "stationary"; StartRule "uniform" ]
        if float scenario.States.Count * Workload.step scenario <= 2e8 then
            yield! Seq.map StartRule.Known scenario.States
    ]

    // An age above 1 cannot have arisen in one slot. A mere trace of one is more likely an error.
    let beginsOld =
        match evidence.Slots[0].Answers.Belief with
        | NonNull belief ->
            belief |> Array.exists (Seq.indexed >> Seq.exists (fun (age, mass) -> age > 1 && mass > 1e-6))
        | _ -> false

    if evidence.Slots[0].T > 1L || evidence.Failing >= firstSlots || given.HasBelief then
        []
    elif beginsOld && evidence.Slots.Length > 2 && passes evidence afterFirst then
        [ burnIn ]
    else
        rules |> Seq.filter (under >> passes evidence) |> Seq.truncate 3 |> Seq.map otherStart |> List.ofSeq

/// --start holds for every trace and every source of a file, so a value that mends only some would break the others.
/// Given the mistakes named for each, this changes a mistake's advice where that is so.
let forWholeFile (diagnosed: Mistake list list) : Mistake -> Mistake =
    let starts = diagnosed |> List.map (List.choose _.Start)

    // A trace that passes may do so from a distribution too, but it has shown which state it starts in.
    let mendsAll (word: string) =
        starts
        |> List.forall (fun own -> List.contains word own || own.IsEmpty && not (word.StartsWith "known:"))

    fun found ->
        if Option.forall mendsAll found.Start then
            found
        else
            {
                found with
                    Fix = "The others start differently, so give each its own slot 0, as a row or in the header."
            }
