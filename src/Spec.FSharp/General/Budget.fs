/// Policies that may pull in only a share of the slots. Slots count from 1, and `pulls` are those made before this one.
module AoiiVerified.Spec.General.Budget

open System.Numerics

/// Whether a deterministic baseline pulls in this slot: pulls + 1 ≤ share · slot.
let allowsPull<'N when 'N :> INumber<'N>> (share: 'N) (slot: int) (pulls: int) : bool =
    ('N.CreateChecked(pulls + 1)).CompareTo(share * 'N.CreateChecked slot: 'N) <= 0

/// What a look-ahead adds to every sensor's price in this slot: the higher surcharge while pulls > share · slot.
let surcharge<'N when 'N :> INumber<'N>> (share: 'N) (lower: 'N, higher: 'N) (slot: int) (pulls: int) : 'N =
    if ('N.CreateChecked pulls).CompareTo(share * 'N.CreateChecked slot: 'N) > 0 then
        higher
    else
        lower
