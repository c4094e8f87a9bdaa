/// Lists each Expecto test as an xunit theory case. Each class runs on a thread of its own.
module Properties.Suites

open System.Threading
open Expecto
open Xunit

let private index (tests: Test list) =
    Map [ for flat in List.collect Test.toTestCodeList tests -> String.concat ": " flat.name, flat.test ]

let private run (suite: Lazy<Map<string, TestCode>>) (name: string) =
    try
        match suite.Value[name] with
        | Sync body -> body ()
        | SyncWithCancel body -> body CancellationToken.None
        | Async body -> Async.RunSynchronously body
        | AsyncFsCheck(config, _, body) -> Async.RunSynchronously(body (defaultArg config FsCheckConfig.defaultConfig))
    with error ->
        let replay =
            $"AOII_SEED={seed} dotnet test tests/Properties --filter \"DisplayName~{name.Split(':')[0]}\""

        raise (exn ($"{error.Message}\nReplay with: {replay}", error))

let private names (suite: Lazy<Map<string, TestCode>>) = TheoryData<string>(suite.Value.Keys)

let private laws =
    lazy
        index [
            Generators.tests
            Normalisation.tests
            Sufficiency.tests
            Transitions.tests
            Optimality.tests
            Misprints.tests
            GeneralLaws.tests
            WorkedValues.tests
        ]

let private agreement =
    lazy
        index [
            Agreement.tests
            Pruning.tests
            DenseChains.tests
            Monitoring.tests
            Learning.lookAhead
            GeneralValues.tests
            Budgets.tests
            OwnPolicies.tests
            Controllers.tests
        ]

let private results =
    lazy index [ KnownValues.tests; Simulating.tests; Learning.training; Chains.tests ]

let private checking = lazy index [ CheckDiagnoses.tests; CheckLargeCases.tests ]

let private verifying = lazy index [ VerifyAnswers.tests; VerifySampling.tests; VerifyLogs.tests; VectorFiles.tests ]

let private readers = lazy index [ Scenarios.tests; Matrices.tests; Logs.tests; Damage.tests ]

type LawTests() =
    static member Names = names laws

    [<Theory; MemberData("Names")>]
    member _.Holds(name: string) = run laws name

type AgreementTests() =
    static member Names = names agreement

    [<Theory; MemberData("Names")>]
    member _.Holds(name: string) = run agreement name

type ResultTests() =
    static member Names = names results

    [<Theory; MemberData("Names")>]
    member _.Holds(name: string) = run results name

type CheckingTests() =
    static member Names = names checking

    [<Theory; MemberData("Names")>]
    member _.Holds(name: string) = run checking name

type VerifyingTests() =
    static member Names = names verifying

    [<Theory; MemberData("Names")>]
    member _.Holds(name: string) = run verifying name

type ReaderTests() =
    static member Names = names readers

    [<Theory; MemberData("Names")>]
    member _.Holds(name: string) = run readers name

/// Expecto's own runner, for its timings and filters: dotnet run --project tests/Properties -- --help
[<EntryPoint>]
let main arguments =
    [ laws; agreement; results; checking; verifying; readers ]
    |> List.collect (fun suite -> [
        for entry in suite.Value -> TestLabel(entry.Key, TestCase(entry.Value, Normal), Normal)
    ])
    |> testList "properties"
    |> runTestsWithCLIArgs [] arguments
