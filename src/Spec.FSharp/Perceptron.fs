/// The terminal cost of RL-MPC.
module AoiiVerified.Spec.Perceptron

open System.Numerics

/// The network's output for the inputs π then m. A layer is (weights[input][output], biases), with ReLU between layers.
let terminalCost<'N when 'N :> INumber<'N>> (layers: ('N[][] * 'N[]) list) (b: Belief<'N>) : 'N =
    let affine (weights: 'N[][], biases: 'N[]) (input: 'N[]) : 'N[] =
        biases
        |> Array.mapi (fun k bias -> bias + Array.sum (input |> Array.mapi (fun i x -> x * weights[i][k])))

    let relu (input: 'N[]) : 'N[] =
        input |> Array.map (fun x -> 'N.Max(x, 'N.Zero))

    let first = affine layers.Head (Array.append (Belief.marginal b) (Belief.moment b))

    layers.Tail |> List.fold (fun hidden layer -> affine layer (relu hidden)) first |> Array.exactlyOne
