<!-- The AVX2 and AVX-512 builds are never started for these commands (see choose-build.c), so they leave them out. -->
<linker>
  <assembly fullname="aoii">
    <type fullname="AoiiVerified.Cli.CheckCommand">
      <method signature="System.Int32 Run(System.CommandLine.ParseResult)" body="remove" />
    </type>
    <type fullname="AoiiVerified.Cli.VerifyCommand">
      <method signature="System.Int32 Run(System.CommandLine.ParseResult)" body="remove" />
    </type>
    <type fullname="AoiiVerified.Cli.FitCommand">
      <method signature="System.Int32 Run(System.CommandLine.ParseResult)" body="remove" />
    </type>
    <type fullname="AoiiVerified.Cli.ImportCommand">
      <method signature="System.Int32 Run(System.CommandLine.ParseResult)" body="remove" />
    </type>
    <type fullname="AoiiVerified.Cli.ShowCommand">
      <method signature="System.Int32 Run(System.CommandLine.ParseResult)" body="remove" />
    </type>
  </assembly>
</linker>
