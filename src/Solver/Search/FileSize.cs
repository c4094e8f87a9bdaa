using System.Text;

namespace AoiiVerified.Solver;

/// <summary>Overestimates the bytes of a solution's parts, so that what is written can always be read back.</summary>
internal static class FileSize
{
    /// <summary>The keys, the brackets and the numbers that appear once.</summary>
    public const int Frame = 4096;

    public static long Of(LowerBoundCertificate certificate, Scenario scenario) =>
        certificate.Corners.Sum(Number)
        + scenario.Sensors.Sum(sensor => sensor.Readings.Sum(reading => Name(sensor.Name) + Name(reading) + 2))
        + certificate.Points.Sum(point => Of(point, scenario.Sensors.Sum(sensor => sensor.Readings.Length)));

    public static long Of(UpperBoundCertificate certificate) => certificate.Values.Sum(rows => 8 + Of(rows));

    public static long Of(Controller controller, Scenario scenario)
    {
        long[] estimates = [.. scenario.States.Select(Name)];
        long[] pulls =
        [
            .. scenario.Actions.Select(sensor =>
                Name(sensor.Name) + sensor.Readings.Sum(reading => Name(reading) + Number(controller.Count))
            ),
        ];
        return controller.Nodes.Sum(node => 64 + estimates[node.Estimate] + pulls[node.Action]);
    }

    private static long Of(CertifiedPoint point, int observations)
    {
        long bytes =
            (point.Held is null ? 72 : 84)
            + Of(point.Known)
            + Number(point.Excess)
            + point.Otherwise.Sum(at => Number(at));
        foreach (Mixture split in point.Splits)
        {
            bytes += 2 + Number(observations) + Number(split.Denominator);
            foreach ((int part, int weight) in split.Parts)
            {
                bytes += Number(part) + Number(weight);
            }
        }

        return bytes + point.Cases.Sum(at => 8 + at.Estimates.Concat(at.Splits).Sum(position => Number(position)));
    }

    private static long Of(StateLayers[] rows) => rows.Sum(row => 2 + Number(row.State) + row.Values.Sum(Number));

    /// <summary>The bytes of a number, with the comma after it.</summary>
    private static long Number(long value)
    {
        long bytes = value < 0 ? 3 : 2;
        for (long rest = Math.Abs(value); rest >= 10; rest /= 10)
        {
            bytes++;
        }

        return bytes;
    }

    private static long Name(string name) =>
        Encoding.UTF8.GetByteCount(JsonText.OneLine(json => json.WriteStringValue(name))) + 2;
}
