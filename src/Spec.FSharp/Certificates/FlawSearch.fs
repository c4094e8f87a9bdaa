module internal AoiiVerified.Spec.Certificates.FlawSearch

exception RefutedException of Flaw

let isIndexOf (items: 'T[]) (position: int) : bool =
    position >= 0 && position < items.Length

let refute (flaw: Flaw) : 'T = raise (RefutedException flaw)

let require (holds: bool) (what: string) : unit =
    if not holds then
        refute (Malformed what)

let flawOf (check: unit -> unit) : Flaw option =
    try
        check ()
        None
    with RefutedException flaw ->
        Some flaw

/// The flaw of the first position that has one. The positions are checked side by side.
let firstFlaw (count: int) (check: int -> unit) : Flaw option =
    Array.init count id |> Array.Parallel.tryPick (fun position -> flawOf (fun () -> check position))
