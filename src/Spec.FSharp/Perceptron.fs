/// The terminal cost of RL-MPC.
module AoiiVerified.Spec.Perceptron

open System.Numerics

let internal output<'N when 'N :> INumber<'N>> (layers: ('N[][] * 'N[]) list) (inputs: 'N[]) : 'N =
    let affine (weights: 'N[][], biases: 'N[]) (input: 'N[]) : 'N[] =
        biases
        |> Array.mapi (fun k bias -> bias + Array.sum (input |> Array.mapi (fun i x -> x * weights[i][k])))

    let relu (input: 'N[]) : 'N[] =
        input |> Array.map (fun x -> 'N.Max(x, 'N.Zero))

    layers.Tail
    |> List.fold (fun hidden layer -> affine layer (relu hidden)) (affine layers.Head inputs)
    |> Array.exactlyOne

/// The network's output for the inputs π then m. A layer is (weights[input][output], biases), with ReLU between layers.
let terminalCost<'N when 'N :> INumber<'N>> (layers: ('N[][] * 'N[]) list) (b: Belief<'N>) : 'N =
    output layers (Array.append (Belief.marginal b) (Belief.moment b))
