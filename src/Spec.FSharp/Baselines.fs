/// The paper's two deterministic baselines, which ignore the belief. Each starts at sensor 0. Given the number of
/// sensors, the sensor just pulled and its observation, each function gives the sensor to pull next.
module AoiiVerified.Spec.Baselines

/// Round-robin moves to the next sensor in every slot.
let roundRobin (sensors: int) (pulled: int) (_: Observation) : int = (pulled + 1) % sensors

/// Erasure-aware round-robin pulls the same sensor again after an erasure, and moves on after a reading.
let erasureAware (sensors: int) (pulled: int) (observation: Observation) : int =
    match observation with
    | Erased -> pulled
    | Reading _ -> (pulled + 1) % sensors
