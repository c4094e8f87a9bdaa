/// Recovers roughly which uniform number a simulator drew. A simulator usually samples from a row of probabilities by
/// inverse transform: it lays the entries in order along [0, 1], and takes the one that holds a uniform number. So an
/// entry's position there stands for that number, and can show whether the number was used for another draw too.
module internal AoiiVerified.Conformance.RowPosition

/// The midpoint of each entry's interval.
let private middles (row: (int * float) list) : float list =
    row |> List.mapFold (fun passed (_, chance) -> passed + chance / 2.0, passed + chance) 0.0 |> fst

/// The midpoint of an entry's interval, and the probability of drawing an entry whose midpoint is above 0.5.
let place (row: (int * float) list) (entry: int) : float * float =
    let placed = List.zip row (middles row)

    placed |> List.sumBy (fun ((own, _), middle) -> if own = entry then middle else 0.0),
    placed |> List.sumBy (fun ((_, chance), middle) -> if middle > 0.5 then chance else 0.0)
