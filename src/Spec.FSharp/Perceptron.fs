/// The terminal cost of RL-MPC.
module AoiiVerified.Spec.Perceptron

open System.Numerics

/// The network's output for the inputs π then m. A layer is (weights[input][output], biases), with ReLU between layers.
let terminalCost<'n when 'n :> INumber<'n>> (layers: ('n[][] * 'n[]) list) (b: Belief<'n>) : 'n =
    let affine (weights: 'n[][], biases: 'n[]) (input: 'n[]) : 'n[] =
        biases
        |> Array.mapi (fun k bias -> bias + Array.sum (input |> Array.mapi (fun i x -> x * weights[i][k])))

    let relu (input: 'n[]) : 'n[] =
        input |> Array.map (fun x -> 'n.Max(x, 'n.Zero))

    let first = affine layers.Head (Array.append (Belief.marginal b) (Belief.moment b))

    layers.Tail
    |> List.fold (fun hidden layer -> affine layer (relu hidden)) first
    |> Array.exactlyOne
