using System.Text;

namespace AoiiVerified.Cli;

/// <summary>Writes a controller as a C header that needs no library and no floating point.</summary>
/// <remarks>Users' names appear only in string literals, never in identifiers or comments.</remarks>
internal static class SolutionHeader
{
    /// <summary>Refuses a prefix that would not give valid C names.</summary>
    public static void RequirePrefix(string prefix)
    {
        if (
            prefix is not [char first, ..]
            || !char.IsAsciiLetter(first)
            || !prefix.All(c => char.IsAsciiLetterOrDigit(c) || c == '_')
        )
        {
            throw new InputException($"--prefix: {Names.Quote(prefix)} must be a letter, then letters, digits or _");
        }
    }

    /// <summary>
    /// Every name begins with the prefix, in capitals for a macro, so two headers can share a program.
    /// </summary>
    public static void Write(TextWriter output, Controller controller, string prefix)
    {
        string macro = prefix.ToUpperInvariant();
        (Scenario scenario, PolicyNode[] nodes) = (controller.Scenario, controller.Nodes);
        int[] links = [.. nodes.SelectMany(node => node.Next.Prepend(node.Erased))];
        string[] readings = [.. scenario.Sensors.SelectMany(sensor => sensor.Readings)];
        output.Write(
            $$"""
            /* A controller written by aoii, for C99 or C++.
             *
             *     {{prefix}}_node node = {{macro}}_START;
             *     for (;;) {
             *         report({{prefix}}_estimate(node));
             *         node = {{prefix}}_step(node, pull({{prefix}}_sensor(node)));
             *     }
             *
             * States, sensors and each sensor's readings are numbered from 0, in the order of the names below.
             * pull gives the reading that arrived, or {{macro}}_ERASED. For {{macro}}_IDLE it pulls nothing.
             */
            #ifndef {{macro}}_CONTROLLER_H
            #define {{macro}}_CONTROLLER_H

            #include <stdint.h>

            typedef {{Type(nodes.Length - 1)}} {{prefix}}_node;

            #define {{macro}}_NODES {{nodes.Length}}
            #define {{macro}}_START {{controller.Start}}
            #define {{macro}}_STATES {{scenario.States.Count}}
            #define {{macro}}_SENSORS {{scenario.Sensors.Count}}
            #define {{macro}}_IDLE {{macro}}_SENSORS
            #define {{macro}}_ERASED (-1)

            /* The state that a node guesses. */
            static inline long {{prefix}}_estimate({{prefix}}_node node)
            {
            {{Table("estimates", nodes.Select(node => node.Estimate))}}
                return (long)estimates[node];
            }

            /* The sensor that a node pulls, or {{macro}}_IDLE. */
            static inline int {{prefix}}_sensor({{prefix}}_node node)
            {
            {{Table("sensors", nodes.Select(node => node.Action))}}
                return (int)sensors[node];
            }

            /* The node of the next slot. A reading that the sensor does not have counts as an erasure. */
            static inline {{prefix}}_node {{prefix}}_step({{prefix}}_node node, long reading)
            {
                /* Each node's run of links begins with that for an erasure. */
            {{Table("first", Starts(nodes.Select(node => node.Next.Length + 1)))}}
            {{Table("links", links)}}
                long readings = (long)first[node + 1] - (long)first[node] - 1;
                return links[(long)first[node] + (reading >= 0 && reading < readings ? reading + 1 : 0)];
            }

            /* Names are in UTF-8, and null past the last. They take no space unless they are asked for. */
            static inline const char *{{prefix}}_state_name(long state)
            {
            {{Texts(scenario.States)}}
                return state >= 0 && state < {{macro}}_STATES ? names[state] : 0;
            }

            static inline const char *{{prefix}}_sensor_name(int sensor)
            {
            {{Texts([.. scenario.Sensors.Select(sensor => sensor.Name), Scenario.IdleAction])}}
                return sensor >= 0 && sensor <= {{macro}}_IDLE ? names[sensor] : 0;
            }

            static inline const char *{{prefix}}_reading_name(int sensor, long reading)
            {
            {{Table("first", Starts(scenario.Sensors.Select(sensor => sensor.Readings.Length)))}}
            {{Texts(readings)}}
                if (sensor < 0 || sensor >= {{macro}}_SENSORS || reading < 0) {
                    return 0;
                }
                long start = (long)first[sensor];
                return reading < (long)first[sensor + 1] - start ? names[start + reading] : 0;
            }

            #endif

            """
        );
    }

    private static string Type(int largest) =>
        $"uint_least{(largest <= byte.MaxValue ? 8 : largest <= ushort.MaxValue ? 16 : 32)}_t";

    private static IEnumerable<int> Starts(IEnumerable<int> lengths)
    {
        int start = 0;
        return [0, .. lengths.Select(length => start += length)];
    }

    private static string Table(string name, IEnumerable<int> values) =>
        Declare($"{Type(values.Max())} {name}", values.Chunk(16).Select(line => string.Join(", ", line)));

    private static string Texts(IEnumerable<string> names) => Declare("char *const names", names.Select(Literal));

    private static string Declare(string declarator, IEnumerable<string> lines) =>
        $"    static const {declarator}[] = {{\n{string.Concat(lines.Select(line => $"        {line},\n"))}    }};";

    // Three octal digits end an escape whatever follows, and with no question mark there is no trigraph.
    private static string Literal(string name) =>
        '"'
        + string.Concat(
            Encoding
                .UTF8.GetBytes(name)
                .Select(code =>
                    code is >= 32 and < 127 && !"\"\\?".Contains((char)code)
                        ? $"{(char)code}"
                        : $"\\{code / 64}{code / 8 % 8}{code % 8}"
                )
        )
        + '"';
}
