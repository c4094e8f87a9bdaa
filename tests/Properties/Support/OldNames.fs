/// The former names of Mutation and its module, which Laws/Misprints.fs still uses. Delete this file once it does not.
module internal AoiiVerified.Conformance.Slips

type Slip = Mutation
