/// Converts a header to a problem of the paper's own model. It fails if the header needs the general model.
module internal Properties.Paper

open AoiiVerified.Conformance
open AoiiVerified.Spec
open AoiiVerified.Spec.General

let private narrow (general: GeneralProblem<'N>) : Problem<'N> =
    if general.Delay = Delay.Zero || general.AgePenalty.IsSome || general.Weights.IsSome then
        failwith "the paper's model has no such problem"

    {
        Transitions = general.Transitions
        Actions = [|
            for action in general.Actions ->
                {
                    Reads = Array.map (List.exactlyOne >> fst) action.Likelihoods
                    Success = action.Success
                    Price = action.Price
                }
        |]
        Initial = general.Initial
        Cap = general.Cap
        Estimator =
            match general.Rule with
            | EstimateRule.Map -> Estimator.Map
            | EstimateRule.AgeAware -> Estimator.AgeAware
            | EstimateRule.LastValue -> failwith "the paper's model has no such estimator"
    }

let exactly header : Problem<Rational> = narrow (Translate.exactly header)

let inDoubles header : Problem<float> = narrow (Translate.inDoubles header)
