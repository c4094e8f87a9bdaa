namespace AoiiVerified.Conformance

open AoiiVerified.Formats

/// A claimed policy that needs no belief: a deterministic baseline, or a controller. It moves from node to node.
type internal ClaimedController = {
    Start: int
    Action: int -> int
    /// None where the estimate is left to the header's estimator.
    Estimate: int -> int option
    Next: int -> Pull -> int
}

module internal ClaimedController =
    let private ofController (scenario: Scenario) (solution: Solution) : ClaimedController =
        match ScenarioDifference.InDynamics(scenario, solution.Scenario) with
        | NonNull difference -> raise (InputException $"the solution is for another scenario: here {difference}")
        | _ ->
            let nodes = solution.Controller.Nodes

            // Equal scenarios may still list a noisy sensor's readings in different orders.
            let next node (pull: Pull) =
                solution.Controller.Next(node, scenario.ObservationOf pull)

            {
                Start = solution.Controller.Start
                Action = fun node -> nodes[node].Action
                Estimate = fun node -> Some nodes[node].Estimate
                Next = fun node pull -> if pull.Action = nodes[node].Action then next node pull else node
            }

    /// None if the header claims no such policy, or claims a controller and there is no solution to hold it to.
    let claimed (header: TraceHeader) (solution: Solution option) : ClaimedController option =
        match header.Policy with
        | null -> None
        | claim when claim.Kind = PolicyKind.Controller -> Option.map (ofController header.Scenario) solution
        | claim ->
            Translate.baseline header.Scenario claim
            |> Option.map (fun (first, after) -> {
                Start = first
                Action = id
                Estimate = fun _ -> None
                Next = fun pulled pull -> after pulled (Translate.observation pull)
            })
