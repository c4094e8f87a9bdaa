/// The FNV-1a hash, by which the paths of traces are told apart without being stored.
module internal AoiiVerified.Conformance.Fnv

let add (hash: uint64) (part: int) : uint64 =
    (hash ^^^ uint64 part) * 1099511628211UL
