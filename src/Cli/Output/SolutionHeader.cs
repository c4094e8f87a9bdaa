using System.Text;

namespace AoiiVerified.Cli;

/// <summary>Writes a controller as a C header that needs no library and no floating point.</summary>
/// <remarks>Users' names appear only in string literals, never in identifiers or comments.</remarks>
internal static class SolutionHeader
{
    public static void Write(TextWriter output, Solution solution)
    {
        (Scenario scenario, PolicyNode[] nodes) = (solution.Scenario, solution.Controller.Nodes);
        int[] links = [.. nodes.SelectMany(node => node.Next.Prepend(node.Erased))];
        string[] readings = [.. scenario.Sensors.SelectMany(sensor => sensor.Readings)];
        output.Write(
            $$"""
            /* A controller written by aoii, for C99 or C++.
             *
             *     aoii_node node = AOII_START;
             *     for (;;) {
             *         report(aoii_estimate(node));
             *         node = aoii_step(node, pull(aoii_sensor(node)));
             *     }
             *
             * States, sensors and each sensor's readings are numbered from 0, in the order of the names below.
             * pull gives the reading that arrived, or AOII_ERASED. For AOII_IDLE it pulls nothing.
             */
            #ifndef AOII_CONTROLLER_H
            #define AOII_CONTROLLER_H

            #include <stdint.h>

            typedef {{Type(nodes.Length - 1)}} aoii_node;

            #define AOII_NODES {{nodes.Length}}
            #define AOII_START {{solution.Controller.Start}}
            #define AOII_STATES {{scenario.States.Count}}
            #define AOII_SENSORS {{scenario.Sensors.Count}}
            #define AOII_IDLE AOII_SENSORS
            #define AOII_ERASED (-1)

            /* The state that a node guesses. */
            static inline long aoii_estimate(aoii_node node)
            {
            {{Table("estimates", nodes.Select(node => node.Estimate))}}
                return (long)estimates[node];
            }

            /* The sensor that a node pulls, or AOII_IDLE. */
            static inline int aoii_sensor(aoii_node node)
            {
            {{Table("sensors", nodes.Select(node => node.Action))}}
                return (int)sensors[node];
            }

            /* The node of the next slot. A reading that the sensor does not have counts as an erasure. */
            static inline aoii_node aoii_step(aoii_node node, long reading)
            {
                /* Each node's run of links begins with that for an erasure. */
            {{Table("first", Starts(nodes.Select(node => node.Next.Length + 1)))}}
            {{Table("links", links)}}
                long readings = (long)first[node + 1] - (long)first[node] - 1;
                return links[(long)first[node] + (reading >= 0 && reading < readings ? reading + 1 : 0)];
            }

            /* Names are in UTF-8, and null past the last. They take no space unless they are asked for. */
            static inline const char *aoii_state_name(long state)
            {
            {{Texts(scenario.States)}}
                return state >= 0 && state < AOII_STATES ? names[state] : 0;
            }

            static inline const char *aoii_sensor_name(int sensor)
            {
            {{Texts([.. scenario.Sensors.Select(sensor => sensor.Name), Scenario.IdleAction])}}
                return sensor >= 0 && sensor <= AOII_IDLE ? names[sensor] : 0;
            }

            static inline const char *aoii_reading_name(int sensor, long reading)
            {
            {{Table("first", Starts(scenario.Sensors.Select(sensor => sensor.Readings.Length)))}}
            {{Texts(readings)}}
                if (sensor < 0 || sensor >= AOII_SENSORS || reading < 0) {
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
