namespace AoiiVerified.Conformance

/// The slots that a martingale is restricted to.
type internal Condition =
    | Always
    | OfSensor of action: int
    | AfterErasure of bool
    /// Whether this sensor's previous pull was erased.
    | AfterOwnErasure of action: int * erased: bool
    | AfterStaying of bool
    | WhileStaying of bool
    /// Where the source's move, in this slot or the one before, falls in its row. Random numbers are used up in order.
    | InQuarter of slotsAgo: int * quarter: int
    | WithMove of from: int * into: int

/// What is martingale on.
type internal Statistic =
    | Moved of from: int * into: int
    | Stayed of Condition
    /// The move falls in the second half of its row.
    | MovedFar of Condition
    | Lost of Condition
    | Read of action: int * state: int * reading: int
    /// A noisy sensor gives the reading that it gave last.
    | ReadAgain
    /// The reading falls in the second half of its row.
    | ReadFar of Condition
    /// The erasure, or the move, is the one that followed the same run of them before.
    | LostAsBefore
    | MovedAsBefore
    | Pulled of action: int
    /// The sensor is this many places after the one before.
    | PulledNext of places: int
    | Arrived of action: int * reading: int
    | ArrivedLikeliest
    | ArrivedAgain
    | Age
