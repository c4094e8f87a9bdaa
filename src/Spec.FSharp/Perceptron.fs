/// The terminal cost of RL-MPC, which is the output of a multilayer perceptron. Training it is not specified here.
module AoiiVerified.Spec.Perceptron

open System.Numerics

/// The forward pass of a network with one output. There is a ReLU between layers, and none after the last.
let internal output<'N when 'N :> INumber<'N>> (layers: ('N[][] * 'N[]) list) (inputs: 'N[]) : 'N =
    let affine (weights: 'N[][], biases: 'N[]) (input: 'N[]) : 'N[] =
        biases
        |> Array.mapi (fun k bias -> bias + Array.sum (input |> Array.mapi (fun i x -> x * weights[i][k])))

    let relu (input: 'N[]) : 'N[] =
        input |> Array.map (fun x -> 'N.Max(x, 'N.Zero))

    layers.Tail
    |> List.fold (fun hidden layer -> affine layer (relu hidden)) (affine layers.Head inputs)
    |> Array.exactlyOne

/// The network's value for a belief. Its inputs are the state probabilities π, followed by the age moments m. Each of
/// the network's layers is a pair (weights[input][output], biases).
let terminalCost<'N when 'N :> INumber<'N>> (layers: ('N[][] * 'N[]) list) (b: Belief<'N>) : 'N =
    output layers (Array.append (Belief.marginal b) (Belief.moment b))
