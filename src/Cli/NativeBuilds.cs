using System.Globalization;
using System.Runtime.InteropServices;

namespace AoiiVerified.Cli;

/// <summary>
/// Starts the fastest native build that the processor can run. Code that is compiled ahead of time is fixed to one set
/// of vector instructions. So on Linux x64 the aoii executable is built for any processor, and the folders x86-64-v3
/// and x86-64-v4 beside it hold the same program built for AVX2 and for AVX-512. All three give the same output.
/// </summary>
internal static class NativeBuilds
{
    // The features that each microarchitecture level of the x86-64 psABI adds, by their bits in CPUID's answers.
    // Level 2: SSE3, SSSE3, CMPXCHG16B, SSE4.1, SSE4.2 and POPCNT. Level 3: FMA, MOVBE, AVX and F16C; BMI1, AVX2 and
    // BMI2; and LZCNT. Level 4: AVX-512 F, DQ, CD, BW and VL.
    private static readonly (int Level, Register Register, int[] Bits)[] Features =
    [
        (2, Register.Leaf1Ecx, [0, 9, 13, 19, 20, 23]),
        (3, Register.Leaf1Ecx, [12, 22, 28, 29]),
        (3, Register.Leaf7Ebx, [3, 5, 8]),
        (3, Register.Leaf80000001Ecx, [5]),
        (4, Register.Leaf7Ebx, [16, 17, 28, 30, 31]),
    ];

    private enum Register
    {
        Leaf1Ecx,
        Leaf7Ebx,
        Leaf80000001Ecx,
    }

    /// <summary>
    /// Replaces this process with the best build beside it. It returns if there is none, or none can be started, and
    /// this build then does the work. AOII_X64_LEVEL sets the highest level that may be chosen.
    /// </summary>
    public static void SwitchToBest(string[] arguments)
    {
        // Starting a second executable takes about 35 ms, which only the commands that simulate or solve win back.
        bool usesVectors = arguments is ["compare" or "environment" or "replay" or "solve" or "trace" or "train", ..];
        if (!usesVectors || !OperatingSystem.IsLinux() || RuntimeInformation.ProcessArchitecture != Architecture.X64)
        {
            return;
        }

        for (int level = HighestAllowedLevel(); level >= 3; level--)
        {
            string build = Path.Join(Path.GetDirectoryName(Environment.ProcessPath), $"x86-64-v{level}", "aoii");
            if (File.Exists(build) && ProcessorRuns(level))
            {
                Execute(build, arguments);
            }
        }
    }

    private static int HighestAllowedLevel() =>
        Environment.GetEnvironmentVariable("AOII_X64_LEVEL") is not { Length: > 0 } text ? 4
        : int.TryParse(text, CultureInfo.InvariantCulture, out int level) ? Math.Min(level, 4)
        : 1;

    private static bool ProcessorRuns(int level) =>
        Array.TrueForAll(Features, needed =>
            needed.Level > level || Array.TrueForAll(needed.Bits, bit => (Usable(needed.Register) >> bit & 1) == 1)
        );

    /// <summary>
    /// The features that the processor has and the kernel has enabled. CPUID alone tells only the first, so this asks
    /// glibc, whose struct cpuid_feature holds EAX to EDX as CPUID gave them, and then with only the usable bits.
    /// </summary>
    private static int Usable(Register register)
    {
        (uint leafIndex, int word) = register switch
        {
            Register.Leaf1Ecx => (0u, 6),
            Register.Leaf7Ebx => (1u, 5),
            _ => (2u, 6),
        };
        return Marshal.ReadInt32(GetCpuidFeatureLeaf(leafIndex), word * sizeof(int));
    }

    /// <summary>Calls execv, which returns only if it fails.</summary>
    private static void Execute(string path, string[] arguments)
    {
        nint[] words = [.. arguments.Prepend(path).Select(Marshal.StringToCoTaskMemUTF8), 0];
        _ = Execv(words[0], words);
        Array.ForEach(words, Marshal.FreeCoTaskMem);
    }

    [DllImport("libc", EntryPoint = "__x86_get_cpuid_feature_leaf")]
    private static extern nint GetCpuidFeatureLeaf(uint leafIndex);

    [DllImport("libc", EntryPoint = "execv")]
    private static extern int Execv(nint path, nint[] arguments);
}
