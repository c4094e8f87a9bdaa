namespace AoiiVerified.Conformance

open System
open System.Collections.Generic
open System.Threading
open AoiiVerified.Formats

/// Settings of a check. The defaults are those of the command line.
[<Sealed>]
type CheckOptions() =
    let scenarios = List<Scenario>()
    let mutable cases: int option = None

    /// How far a number may be from the specification's, up to 0.1. The default is 1e-9.
    member val Tolerance: float = 1e-9 with get, set

    /// Whether the implementation computes in single precision. A number may then be off by 1e-4, or by 1e-5 of its
    /// size. The default is false.
    member val SinglePrecision: bool = false with get, set

    /// Whether ties must go to the first state or sensor. The default is false.
    member val Strict: bool = false with get, set

    /// Fixes the generated cases. The default is 1.
    member val Seed: int = 1 with get, set

    /// How many small cases to generate, up to 10,000. The default is 200, or 24 for each of the Scenarios.
    member _.Cases
        with get (): int =
            defaultArg cases (if scenarios.Count = 0 then 200 else OwnScenario.defaultCases * scenarios.Count)
        and set (v: int) = cases <- Some v

    /// Whether to leave out the large cases, which follow the small ones. The default is false.
    member val SmallOnly: bool = false with get, set

    /// If any are added, every case is on one of these, and only the histories are generated.
    member _.Scenarios: IList<Scenario> = scenarios

    /// Whether cases also use the age-aware estimator. The default is false.
    member val AgeAware: bool = false with get, set

    /// Whether cases also use prices and idling. The default is false.
    member val Prices: bool = false with get, set

    /// Whether cases also give sensors channels of their own. The default is false.
    member val Channels: bool = false with get, set

    /// Whether cases also have a delay of 0. The default is false.
    member val ZeroDelay: bool = false with get, set

    /// Whether cases also have noisy sensors. The default is false.
    member val Noise: bool = false with get, set

    /// Whether cases also have penalties. The default is false.
    member val Penalty: bool = false with get, set

    /// Whether cases also use the last-value estimator. The default is false.
    member val LastValue: bool = false with get, set

    /// Whether cases also begin from other beliefs, which TraceHeader.Start gives. The default is false.
    member val Start: bool = false with get, set

    member internal this.Settings: Campaign.CheckSettings = {
        Rule = Rule.ofOptions this.Tolerance this.Strict this.SinglePrecision
        Seed = this.Seed
        Cases = this.Cases
        Features = {
            AgeAware = this.AgeAware
            Prices = this.Prices
            Channels = this.Channels
            ZeroDelay = this.ZeroDelay
            Noise = this.Noise
            Penalty = this.Penalty
            LastValue = this.LastValue
            Start = this.Start
        }
        Scenarios = List.ofSeq scenarios
        SmallOnly = this.SmallOnly
    }

/// Tests a .NET implementation against the specification, in the calling process.
[<AbstractClass; Sealed>]
type ConformanceCheck =
    /// <summary>Runs the check with the given options.</summary>
    /// <param name="start">Called for each trace. It gives a function from each slot's sensor and observation
    /// (null if erased) to its answers.</param>
    /// <param name="options">The cases and the tolerance.</param>
    static member Run(start: Func<TraceHeader, Func<string, string | null, Answers>>, options: CheckOptions) : Report =
        Campaign.run "implementation" options.Settings (Subject.inProcess start)

    /// <summary>Runs the check with the default options.</summary>
    /// <param name="start">Called for each trace. It gives a function from each slot's sensor and observation
    /// (null if erased) to its answers.</param>
    static member Run(start: Func<TraceHeader, Func<string, string | null, Answers>>) : Report =
        ConformanceCheck.Run(start, CheckOptions())

    static member internal RunCommand
        (command: string[], options: CheckOptions, timeout: TimeSpan, interrupted: CancellationToken)
        : Report =
        Campaign.run
            (String.concat " " command)
            options.Settings
            (ChildProcess.run (List.ofArray command) timeout interrupted)
