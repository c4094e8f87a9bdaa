/// Holds the F# specification to the definitions that the theorems are about, in exact fractions.
module Comparison.Program

open Expecto

[<EntryPoint>]
let main (arguments: string[]) : int =
    [ testList "generated" (Recursions.tests @ Checkers.tests); testList "solved" Solved.tests ]
    |> testList "proved"
    |> runTestsWithCLIArgs [ No_Spinner; Colours 0 ] arguments
