/// Differential tests of the F# specification against the Dafny definitions that the theorems are about. Both run in
/// exact fractions, so their results must be equal.
module Comparison.Program

open Expecto

[<EntryPoint>]
let main (arguments: string[]) : int =
    [ testList "generated" (Recursions.tests @ Checkers.tests); testList "solved" Solved.tests ]
    |> testList "proved"
    |> runTestsWithCLIArgs [ No_Spinner; Colours 0 ] arguments
