/// Reads from a slot's answers which estimate a program took.
module internal AoiiVerified.Conformance.Estimates

open AoiiVerified.Formats

/// Of the allowed estimates, those that the answers point to: the one named, or else the one that the belief has at
/// age 0. Several are left if the answers have neither, or if the estimate has no mass.
let shown (scenario: Scenario) (answers: Answers) (allowed: int list) : int list =
    let named = Option.ofObj answers.Estimate |> Option.map scenario.IndexOfState

    match named, answers.Belief with
    | Some state, _ when List.contains state allowed -> [ state ]
    | _, NonNull belief ->
        let atAgeZero state =
            match Array.tryItem state belief |> Option.bind Array.tryHead with
            | Some mass when mass > 0.0 -> mass
            | _ -> 0.0

        let most = allowed |> List.map atAgeZero |> List.max
        allowed |> List.filter (fun state -> atAgeZero state = most)
    | _ -> allowed
