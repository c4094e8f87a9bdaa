namespace AoiiVerified.Conformance

open AoiiVerified.Formats

/// The policy that a trace's header claims, as a finite-state controller: each node gives an action, and the pull's
/// outcome gives the next node. This covers a solution's controller, and also the deterministic baselines, whose node
/// is the sensor to pull.
type internal ClaimedController = {
    Start: int
    Action: int -> int
    /// The node's estimate, or None if the header's estimator chooses it.
    Estimate: int -> int option
    Next: int -> Pull -> int
}

module internal ClaimedController =
    let private ofController (scenario: Scenario) (claim: PolicyName) (table: Controller) : ClaimedController =
        match ScenarioDifference.InDynamics(scenario, table.Scenario) with
        | NonNull difference -> raise (InputException $"the solution is for another scenario: here {difference}")
        | _ when claim.HoldsLastValue <> table.HoldsLastValue ->
            let own = PolicyName(PolicyKind.Controller, HoldsLastValue = table.HoldsLastValue)
            raise (InputException $"the trace claims {claim}, but the solution is for {own}")
        | _ ->
            let nodes = table.Nodes

            // Equal scenarios may still list a noisy sensor's readings in different orders.
            let next node (pull: Pull) =
                table.Next(node, scenario.ObservationOf pull)

            {
                Start = table.Start
                Action = fun node -> nodes[node].Action
                Estimate = fun node -> if table.HoldsLastValue then None else Some nodes[node].Estimate
                Next = fun node pull -> if pull.Action = nodes[node].Action then next node pull else node
            }

    /// The controller for the header's policy. None if that policy is not a finite-state controller, or if it is the
    /// controller of a solution that was not given.
    let claimed (header: TraceHeader) (table: Controller option) : ClaimedController option =
        match header.Policy with
        | null -> None
        | claim when claim.Kind = PolicyKind.Controller -> Option.map (ofController header.Scenario claim) table
        | claim ->
            Translate.baseline header.Scenario claim
            |> Option.map (fun (first, after) -> {
                Start = first
                Action = id
                Estimate = fun _ -> None
                // Under a budget a baseline idles, and its turn then stays as it is.
                Next =
                    fun turn pull ->
                        if pull.Action = header.Scenario.Sensors.Count then
                            turn
                        else
                            after turn (Translate.observation pull)
            })
