/// Which answers were checked, and in how many slots, from the judge's counts.
module internal AoiiVerified.Conformance.Coverage

let private answers = [ "belief"; "estimate"; "expectedAoii"; "observationProbability"; "actionValues" ]

let count (key: string) (counts: Map<string, int64>) : int64 = defaultArg (counts.TryFind key) 0L

let present (counts: Map<string, int64>) : string list =
    answers @ [ "choice"; "policy"; "state"; "aoii" ] |> List.filter (fun key -> count key counts > 0L)

let absent (counts: Map<string, int64>) : string list =
    answers |> List.filter (fun key -> count key counts = 0L)

/// The answers that were given in only some slots. Each comes as its key, the number of slots that had it, and the
/// number that could have had it.
let partial (counts: Map<string, int64>) : (string * int64 * int64) list = [
    for key in present counts do
        let wanted =
            count (if key = "actionValues" || key = "choice" then CountKeys.withDepth else CountKeys.slots) counts

        if count key counts < wanted then
            key, count key counts, wanted
]
