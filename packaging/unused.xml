<!--
  CsvHelper compiles expressions to map records to classes, which would add megabytes to the native build. The tool reads
  and writes only fields, though the compiler cannot tell, so there this method throws.
-->
<linker>
  <assembly fullname="CsvHelper">
    <type fullname="CsvHelper.ObjectCreator">
      <method signature="System.Object CreateInstance(System.Type,System.Object[])" body="remove" />
    </type>
  </assembly>
</linker>
