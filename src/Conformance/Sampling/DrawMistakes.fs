/// The mistakes that the sampling tests can suggest. Each is a guess from the pattern of the counts.
module internal AoiiVerified.Conformance.DrawMistakes

open AoiiVerified.Conformance.KnownMistakes

let previousChannel: Mistake =
    guess
        "previous-channel"
        "erasures drawn with the ρ of the sensor that was pulled before"
        "Draw what arrives in slot t with the ρ of the sensor in that slot's line."

let stillWhileIdle: Mistake =
    guess
        "still-while-idle"
        "a source that stands still while the monitor idles"
        "Move the source in every slot, whatever the monitor does."

let swappedDraw: Mistake =
    guess
        "success-swapped"
        "ρ swapped with 1 − ρ in the simulator"
        "ρ is the probability that a reading arrives: deliver it when a uniform number is below ρ."

let erasedTwice: Mistake =
    guess "erased-twice" "two chances of an erasure for each pull" "Draw once for each pull, and deliver with ρ."

let burstyErasures: Mistake =
    guess
        "bursty-erasures"
        "erasures that depend on the ones before, or a ρ that changes during the run"
        "Draw each erasure afresh. Channels with memory are outside this model."

let sharedDraw: Mistake =
    guess
        "shared-draw"
        "draws that hang together, as when one random number is used twice, or ρ depends on the state"
        "Draw a new random number for each of the move, the erasure, the noise and a random choice."

let sharedNumbers: Mistake =
    guess
        "sources-share-numbers"
        "sources that share their random numbers"
        "Give each source its own seed, or draw a new number for every source, from one generator."

let transposedDraw: Mistake =
    guess
        "transposed-matrix"
        "a transposed transition matrix in the simulator"
        "Draw the next state from row i of P, where i is the present state."

let repeatedDraws: Mistake =
    guess "repeated-draws" "random numbers that repeat" "Seed the generator once, and not inside a loop."

let peeking: Mistake =
    guess
        "looks-at-state"
        "a policy, or a rule for ties, that looks at the true state"
        "The monitor may go only by its own pulls and what arrived."
