namespace Properties

open System
open System.Collections.Generic
open AoiiVerified.Conformance
open AoiiVerified.Formats

/// A scenario's numbers as Mistaken.Program reads them, with any mistakes in that reading.
type internal MistakenScenario(mutations: Mutation list, scenario: Scenario) =
    let has mutation = List.contains mutation mutations
    let n = scenario.States.Count

    let top =
        if has CapIgnored then
            200
        else
            scenario.AgeCap + (if has CapLong then 1 else 0) - (if has CapShort then 1 else 0)

    let matrix = scenario.GetTransitions() |> (if has MatrixTransposed then Array.transpose else id)

    let rho (sensor: Sensor) =
        let isIdle = sensor.Name = "idle"

        let own =
            match Option.ofNullable sensor.Success with
            | Some 0.0 when has OwnZeroSuccessIgnored && not isIdle -> scenario.Success
            | Some given when has ChannelsMultiplied || has AllChannelsMultiplied -> given * scenario.Success
            | None when has AllChannelsMultiplied && scenario.Sensors |> Seq.exists _.Success.HasValue ->
                scenario.Success * scenario.Success
            | Some given when isIdle || not (has OneChannel) -> given
            | _ when has ZeroSuccessIgnored && scenario.Success = 0.0 -> 1.0
            | _ -> scenario.Success

        if has SuccessSwapped then 1.0 - own
        elif has SuccessIsOne then 1.0
        else own

    let late = (scenario.Delay = 1 && not (has NoDelay)) || has DelayIgnored

    /// For each sensor, L[state][reading] with the readings in their order of first appearance.
    let likelihoods =
        dict [
            for sensor in scenario.Actions ->
                let given = sensor.GetLikelihoods()

                let table =
                    given
                    |> Array.map (fun row ->
                        sensor.Readings |> Array.map (fun name -> row.GetValueOrDefault(name, 0.0)))

                let likeliest (row: float[]) =
                    row |> Array.mapi (fun o _ -> if o = Array.IndexOf(row, Array.max row) then 1.0 else 0.0)

                let anyone i (name: string) =
                    scenario.Sensors |> Seq.exists (fun own -> own.GetLikelihoods().[i].ContainsKey name)

                sensor.Name,
                if has SensorIgnored then
                    Array.init n (fun i ->
                        sensor.Readings |> Array.map (fun name -> if anyone i name then 1.0 else 0.0))
                elif has NoiseAsSupport then
                    Array.map (Array.map ceil) table
                elif has NoiseAsLikeliest then
                    Array.map likeliest table
                elif has LikelihoodTransposed && sensor.IsNoisy && sensor.Readings.Length = n then
                    Array.transpose table
                else
                    table
        ]

    let penalty = Option.ofObj scenario.Penalty |> Option.filter (fun _ -> not (has PenaltyIgnored))

    let f =
        match penalty |> Option.bind (fun own -> Option.ofObj own.Age) with
        | Some listed when not (has AgeListIgnored) ->
            fun d ->
                if d = 0 then
                    0.0
                else
                    listed[min (if has AgeListOffByOne then d else d - 1) (listed.Count - 1)]
        | _ -> float

    let w =
        match penalty |> Option.bind (fun own -> Option.ofObj (own.GetWeights())) with
        | Some table when not (has WeightsIgnored) ->
            Some(if has WeightsTransposed then Array.transpose table else table)
        | _ -> None

    member _.Cap: int = top

    member _.Matrix: float[][] = matrix

    /// Whether a pull reads the previous slot's state.
    member _.IsLate: bool = late

    member _.Likelihoods: IDictionary<string, float[][]> = likelihoods

    member _.AgePenalty: int -> float = f

    member _.HasAgeList: bool = penalty |> Option.exists (fun own -> not (isNull own.Age))

    member _.Weights: float[][] option = w

    member _.Success(sensor: Sensor) : float = rho sensor
