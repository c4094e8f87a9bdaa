namespace AoiiVerified.Conformance

/// The slots that a test is restricted to. Draws should be independent, so no condition should change their
/// distribution.
type internal Condition =
    | Always
    | OfSensor of action: int
    /// Whether the previous slot's pull was erased.
    | AfterErasure of bool
    /// Whether this sensor's previous pull was erased.
    | AfterOwnErasure of action: int * erased: bool
    /// Whether the source stayed in its state in the previous slot.
    | AfterStaying of bool
    /// Whether the source stays in its state in this slot.
    | WhileStaying of bool
    /// The quarter of its row in which the source's move falls (see RowPosition), in this slot or the one before.
    | InQuarter of slotsAgo: int * quarter: int
    | WithMove of from: int * into: int

/// What one test counts. All but `Age` are events, whose count is compared with their probabilities.
type internal Statistic =
    /// The source moves from one given state to another.
    | Moved of from: int * into: int
    /// The source stays in its state.
    | Stayed of Condition
    /// The source's move falls in the second half of its row (see RowPosition).
    | MovedFar of Condition
    /// The pull is erased.
    | Lost of Condition
    /// A noisy sensor gives this reading of this true state.
    | Read of action: int * state: int * reading: int
    /// A noisy sensor repeats its previous reading. This detects noise that has memory.
    | ReadAgain
    /// A noisy reading falls in the second half of its row of likelihoods.
    | ReadFar of Condition
    /// Whether the pull is erased is as RepeatPredictor predicted.
    | LostAsBefore
    /// The source's next state is as RepeatPredictor predicted.
    | MovedAsBefore
    /// The random policy pulls this sensor.
    | Pulled of action: int
    /// The random policy pulls the sensor that is this many places after its previous one.
    | PulledNext of places: int
    /// This reading arrives. This test and the next two take their probabilities from the belief, so need no true
    /// state.
    | Arrived of action: int * reading: int
    /// The reading that arrives is the most probable one.
    | ArrivedLikeliest
    /// The reading that arrives is the same as that sensor's previous one.
    | ArrivedAgain
    /// The realised AoII.
    | Age
