/// The rules for a budget, under which a policy may pull in only a given share of the slots. Slots count from 1, and
/// `pulls` is the number of pulls made before the slot in question.
module AoiiVerified.Spec.General.Budget

open System.Numerics

/// Whether a deterministic baseline pulls in this slot. It does so whenever that keeps it within the budget:
/// pulls + 1 ≤ share · slot.
let allowsPull<'N when 'N :> INumber<'N>> (share: 'N) (slot: int) (pulls: int) : bool =
    ('N.CreateChecked(pulls + 1)).CompareTo(share * 'N.CreateChecked slot: 'N) <= 0

/// The Lagrange multiplier that a look-ahead adds to every sensor's price in this slot. Usually no single multiplier
/// meets the budget exactly, so the policy has two, whose pull rates lie on either side of it. It uses the higher one
/// while it is over budget, that is, while pulls > share · slot.
let surcharge<'N when 'N :> INumber<'N>> (share: 'N) (lower: 'N, higher: 'N) (slot: int) (pulls: int) : 'N =
    if ('N.CreateChecked pulls).CompareTo(share * 'N.CreateChecked slot: 'N) > 0 then
        higher
    else
        lower

/// Whether a look-ahead may pull in this slot. The multipliers meet the budget only if the source follows its chain, so
/// whatever they say it idles unless pulls + 1 ≤ share · slot + 6 √(share · slot · (1 − share)) + 9.
let hasRoom<'N when 'N :> INumber<'N>> (share: 'N) (slot: int) (pulls: int) : bool =
    let allowed: 'N = share * 'N.CreateChecked slot
    let excess: 'N = 'N.CreateChecked(pulls + 1 - 9) - allowed
    let variance: 'N = allowed * ('N.One - share)

    excess.CompareTo 'N.Zero <= 0
    || (excess * excess).CompareTo('N.CreateChecked 36 * variance: 'N) <= 0
