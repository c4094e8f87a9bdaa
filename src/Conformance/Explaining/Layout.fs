/// Lays out a case's numbers in lines that fit a terminal.
module internal AoiiVerified.Conformance.Layout

open AoiiVerified.Formats

let width = 100

let number (value: float) : string = Numbers.Significant(value, 10)

/// Rows of cells, in aligned columns.
let table (rows: string list list) : string list =
    let widthOf column =
        rows |> List.choose (List.tryItem column) |> List.map String.length |> List.max

    let line (row: string list) =
        row |> List.mapi (fun column cell -> cell.PadRight(widthOf column)) |> String.concat "  "

    [ for row in rows -> ("  " + line row).TrimEnd() ]

/// The lines if they all fit, and otherwise those of another layout.
let orElse (other: unit -> string list) (lines: string list) : string list =
    if lines |> List.forall (fun line -> line.Length <= width) then lines else other ()

/// Breaks a line at its spaces, and indents what follows.
let wrap (line: string) : string list =
    let text = line.TrimStart ' '
    let indent = line[.. line.Length - text.Length - 1]

    let add (lines: string list) (word: string) =
        match lines with
        | last :: earlier when last.Length + 1 + word.Length <= width -> $"{last} {word}" :: earlier
        | [] -> [ indent + word ]
        | _ -> $"{indent}    {word}" :: lines

    Array.fold add [] (text.Split ' ') |> List.rev

/// Picks at most `most` of the items to show: first those in `matter`, then others from both ends. The result is
/// sorted.
let some (most: int) (matter: int list) (items: int list) : int list =
    let fromEnds = Seq.zip items (List.rev items) |> Seq.collect (fun (first, last) -> [ first; last ])

    Seq.append (List.filter (fun item -> List.contains item items) matter) fromEnds
    |> Seq.distinct
    |> Seq.truncate most
    |> Seq.sort
    |> List.ofSeq

/// The items that `some` picks, joined by commas, with a count of those left out.
let listed (most: int) (matter: int list) (show: int -> string) (items: int list) : string =
    let shown = some most matter items
    let others = if shown.Length < items.Length then [ $"and {items.Length - shown.Length} more" ] else []
    String.concat ", " (List.map show shown @ others)
