/// Lists the large cases, which a check runs once the small ones pass. They come from ExtremeCases and TargetedCases.
module internal AoiiVerified.Conformance.LargeSuite

open System
open AoiiVerified.Formats
open AoiiVerified.Conformance.ExtremeCases

/// A large case, which can be made at several sizes.
type Kind = {
    /// Its name among the reference vectors, or "" if it is not one of them.
    Id: string
    /// What it tests, as a report names it.
    Label: string
    /// The least size that `Make` takes, and the size that is tested. After a failure, bisection between the two finds
    /// the least size that fails.
    Sizes: int * int
    Make: int -> Case
}

let private withFeatures (features: Generate.Features) (states: int) (depth: int) (slots: int) (random: Random) =
    let shape: Generate.Shape = {
        Chain = RandomScenario.Dense
        States = states, states
        Sensors = 2, 2
        Caps = [ (if states > 3 then 24 else 4) ]
        Depths = depth, depth
        Slots = slots, slots
    }

    Generate.case features shape random

/// The large cases of a seed. The quickest come first, so that a slow program answers as many as it can before it times
/// out.
let kinds (features: Generate.Features) (seed: int) : Kind list =
    let seeds = Random seed

    let sized (id: string) (label: string) (sizes: int * int) (make: int -> Random -> Case) =
        let own = seeds.Next()
        { Id = id; Label = label; Sizes = sizes; Make = fun size -> make size (Random own) }

    let one (id: string) (label: string) (make: Random -> Case) = sized id label (0, 0) (fun _ -> make)

    let fireFreeze random =
        RandomHistory.add random 24 (builtIn Scenario.FireFreeze 2)

    // These draw their seeds apart from the others, whose cases are among the reference vectors.
    let boundaries = [
        for k, wanted in List.indexed (BoundaryCases.wanted features) do
            let pair = lazy (BoundaryCases.pair features wanted (Random(seed * 1009 + k)))

            for side in [ fst; snd ] ->
                { Id = ""; Label = "two actions that nearly tie"; Sizes = 0, 0; Make = fun _ -> side pair.Value }
    ]

    [
        yield! boundaries
        one "tiny-mass" "a reading of probability 1e-24" tinyMass
        sized "rare-run" "a run of 50 rare readings" (1, 50) rareRun
        one "long-names" "long names" TargetedCases.longNames
        one "misleading-names" "readings named like states or erasures" TargetedCases.misleadingNames
        for case in TargetedCases.sweep features (Random(seeds.Next())) do
            one "" "a sweep, which changes one thing from each case to the next" (fun _ -> case)
        sized "many-sensors" "12 sensors" (1, 12) manySensors
        for place in 0..5 do
            one
                $"best-inside-{place + 1}"
                "each of 6 sensors best inside the look-ahead"
                (TargetedCases.bestInside 6 place)
        sized "best-inside-12" "the last of 12 sensors best inside the look-ahead" (2, 12) (fun count ->
            TargetedCases.bestInside count (count - 1))
        sized "depth-4" "depth 4" (1, 4) (deep 2)
        sized "depth-6" "depth 6 with one sensor" (1, 6) (deep 1)
        one "far-sighted-3" "a best sensor that looks worst one slot ahead" (TargetedCases.farSighted 3 3)
        one "far-sighted-4" "a best sensor that looks worst one slot ahead" (TargetedCases.farSighted 2 4)
        one "fire-freeze-depth-2" "fire-freeze at depth 2" fireFreeze
        sized "many-readings" "70 readings, x1 to x70" (2, 70) manyReadings
        sized "" "41 states by 41 ages" (2, 41) square
        sized "cap-300" "ages up to a cap of 300" (1, 300) oldAges
        sized "many-states" "260 states" (3, 260) manyStates
        sized "slots-3000" "3,000 slots" (1, 3000) longHistory
        one "grid-10x10-crossed" "grid:10x10 at depth 1" gridCrossed
        one "grid-10x10-unseen" "grid:10x10 at depth 2" gridUnseen
        if features.Prices || features.Channels then
            one "" "two sensors that read alike" (TargetedCases.twins features)
        if features.Noise then
            one "" "a likelihood of 1e-8" faintNoise
        if features.Penalty then
            sized "" "a heavy penalty with 40 ages" (1, 40) heavyPenalty
        if features <> Generate.paperOnly then
            one "" "the features asked for, on 24 states" (withFeatures features 24 1 30)
            one "" "the features asked for, over 1,500 slots" (withFeatures features 3 0 1500)
    ]

/// The case at the size that is tested.
let case (kind: Kind) : Case = kind.Make(snd kind.Sizes)
