/// The deterministic policies that ignore the belief. Each starts at sensor 0, and gives the sensor to pull next.
module AoiiVerified.Spec.Baselines

/// Moves on every slot.
let roundRobin (sensors: int) (pulled: int) (_: Observation) : int = (pulled + 1) % sensors

/// Moves on only after a delivery.
let erasureAware (sensors: int) (pulled: int) (observation: Observation) : int =
    match observation with
    | Erased -> pulled
    | Reading _ -> (pulled + 1) % sensors
