// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// The belief computed straight from its definition (6), by listing every path of the source. This takes exponential
/// time, but shares nothing with the recursion in Belief.fs, so the tests use it to check that recursion.
module AoiiVerified.Spec.Definition

open System.Numerics

/// Every path x(t), ..., x(0) that could have given the history, with its probability given the history. A path has its
/// newest state first.
let private paths (problem: Problem<'N>) (history: History) : (int list * 'N) list =
    let extend (sofar: (int list * 'N) list) (action, observation) : (int list * 'N) list = [
        for path, chance in sofar do
            // What arrives in slot t is a reading of the state of slot t − 1.
            if observation = Erased || observation = Reading problem.Actions[action].Reads[path.Head] then
                for next, p in problem.Transitions[path.Head] -> next :: path, chance * p
    ]

    let possible = List.fold extend [ [ problem.Initial ], 'N.One ] history
    let evidence: 'N = List.sumBy snd possible
    possible |> List.map (fun (path, chance) -> path, (chance / evidence: 'N))

/// The AoII (5) on one path: the number of slots, up to now, for which the estimate has been wrong, limited by the cap.
/// Both lists are newest first.
let internal age (cap: int) (path: int list) (estimates: int list) : int =
    List.zip path estimates
    |> List.takeWhile (fun (state, estimate) -> state <> estimate)
    |> List.length
    |> min cap

/// The estimates of slots t, ..., 0. Each is the Bayes estimate given the history until then, which is the state of
/// least expected loss. The loss is 0 or 1 for MAP, and the age for the age-aware rule.
let rec private estimates<'N when 'N :> INumber<'N>> (problem: Problem<'N>) (history: History) : int list =
    match history with
    | [] -> [ problem.Initial ]
    | _ ->
        let earlier = estimates problem (List.take (history.Length - 1) history)
        let possible = paths problem history

        let loss guess (path: int list) =
            match problem.Estimator with
            | Estimator.Map -> if path.Head = guess then 0 else 1
            | Estimator.AgeAware -> age problem.Cap path (guess :: earlier)

        let expectedLoss guess : 'N =
            possible |> List.sumBy (fun (path, chance) -> (chance * 'N.CreateChecked(loss guess path): 'N))

        Ties.firstLeast (Array.init problem.Transitions.Length expectedLoss) :: earlier

/// The newest estimate, and P(state, age | history). None if no path could have given the history.
let posterior<'N when 'N :> INumber<'N>> (problem: Problem<'N>) (history: History) : (int * Belief<'N>) option =
    match paths problem history with
    | [] -> None
    | possible ->
        let guesses = estimates problem history

        let cell i d : 'N =
            possible
            |> List.filter (fun (path, _) -> path.Head = i && age problem.Cap path guesses = d)
            |> List.sumBy snd

        Some(guesses.Head, Array.init problem.Transitions.Length (fun i -> Array.init (problem.Cap + 1) (cell i)))
