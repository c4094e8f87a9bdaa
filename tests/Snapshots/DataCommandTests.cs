namespace Snapshots;

/// <summary>What import and fit print.</summary>
public sealed class DataCommandTests : Workspace
{
    [Fact]
    public Task ImportAndFit()
    {
        File.Copy(Repository("tests/inputs/logs/change-only.csv"), In("change-only.csv"));
        File.Copy(Repository("tests/inputs/logs/panel.csv"), In("panel.csv"));
        Record(
            0,
            "import spreadsheet.csv --sensor warm=no,yes,yes --success 0.8",
            "import six-decimals.csv",
            "fit machine-log.csv --sensor mode --sensor temperature:40,70",
            "fit change-only.csv --entity entity_id --slot 1m",
            "fit panel.csv --sensor state"
        );
        Record(
            2,
            "import by-column.csv",
            "import typo.csv",
            "import clean.csv --sensor s=a,b",
            "fit machine-log.csv",
            "fit machine-log.csv --sensor temp",
            "fit machine-log.csv --sensor mode:1"
        );
        return ApproveTranscript();
    }
}
