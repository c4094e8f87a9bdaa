/// Works out from a slot's answers which of several tied estimates a program took.
module internal AoiiVerified.Conformance.Estimates

open AoiiVerified.Formats
open AoiiVerified.Spec.General

/// The estimates that a program may hold in slot 0. If the trace gives none, any of the most probable states will do,
/// or the initial state. Only the last-value estimator can show the difference.
let atStart (rule: Rule) (header: TraceHeader) (known: Knowledge<float>) : int list =
    match header.Start with
    | NonNull start when not start.Given.Estimate.HasValue && header.Estimator = Estimator.LastValue ->
        List.distinct (Rule.mayBeLargest rule (Array.map Array.head known.Belief) @ [ header.Scenario.InitialIndex ])
    | _ -> [ known.Estimate ]

/// Narrows the allowed estimates to those that fit the answers. That is the one named in "estimate", or else the one
/// whose row of the belief has mass at age 0, since only the estimate's age is reset. Several remain if the answers
/// have neither key, or if the estimate has no mass.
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
