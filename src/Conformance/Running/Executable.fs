/// Finds a command as a shell does. .NET would first look beside this tool and in the working folder.
module internal AoiiVerified.Conformance.Executable

open System
open System.IO

let private entries (variable: string) (otherwise: string) : string list =
    let value = Environment.GetEnvironmentVariable variable |> Option.ofObj |> Option.defaultValue otherwise
    [ for entry in value.Split Path.PathSeparator -> entry.Trim '"' ]

let private canRun (path: string) : bool =
    let anyone = UnixFileMode.UserExecute ||| UnixFileMode.GroupExecute ||| UnixFileMode.OtherExecute

    try
        File.Exists path
        && (OperatingSystem.IsWindows() || (File.GetUnixFileMode path &&& anyone) <> UnixFileMode.None)
    with :? IOException -> // A link that leads nowhere.
        false

/// The full path of the command. A name that is not on the PATH is tried in the working folder, and then left as it is.
let find (command: string) : string =
    let endings =
        if OperatingSystem.IsWindows() then
            (if Path.HasExtension command then [ "" ] else []) @ entries "PATHEXT" ".COM;.EXE;.BAT;.CMD"
        else
            [ "" ]

    let folders =
        if Path.GetFileName command = command then
            entries "PATH" "/usr/bin:/bin" @ [ "" ]
        else
            [ "" ]

    [ for folder, ending in List.allPairs folders endings -> Path.Combine(folder, command + ending) ]
    |> List.tryFind canRun
    |> Option.map Path.GetFullPath
    |> Option.defaultValue command
