/// Stops a check at its first flaw. A check raises the flaw where it finds it, and `flawOf` turns that into a result.
module internal AoiiVerified.Spec.Certificates.FlawSearch

exception RefutedException of Flaw

let isIndexOf (items: 'T[]) (position: int) : bool =
    position >= 0 && position < items.Length

/// Ends the check with this flaw.
let refute (flaw: Flaw) : 'T = raise (RefutedException flaw)

/// Ends the check with a Malformed flaw, unless the condition holds.
let require (holds: bool) (what: string) : unit =
    if not holds then
        refute (Malformed what)

/// Runs a check, and gives the flaw that ended it, if any.
let flawOf (check: unit -> unit) : Flaw option =
    try
        check ()
        None
    with RefutedException flaw ->
        Some flaw

/// Checks positions 0 to count − 1 in parallel. It gives the flaw of the lowest position that has one, so the result
/// does not depend on the threads.
let firstFlaw (count: int) (check: int -> unit) : Flaw option =
    Array.init count id |> Array.Parallel.tryPick (fun position -> flawOf (fun () -> check position))
