using System.Reflection;
using Parquet;
using Parquet.Schema;

namespace Rto.Data.Sources;

/// <summary>The rows of a Parquet file, one row group in memory at a time. The names count as line 1.</summary>
internal static class ParquetRows
{
    private static readonly MethodInfo Typed = typeof(ParquetRows).GetMethod(nameof(Values), BindingFlags.NonPublic | BindingFlags.Static)!;

    public static IEnumerable<Row> Read(Reading reading)
    {
        using FileStream file = DataFile.Open(reading.File);
        ParquetReader reader = ParquetReader.CreateAsync(file).GetAwaiter().GetResult();
        try
        {
            DataField[] fields = [.. reader.Schema.Fields.OfType<DataField>()
                .Where(field => !field.IsArray && field.ClrType != typeof(ReadOnlyMemory<byte>))];
            foreach (Field other in reader.Schema.Fields.Except(fields))
                reading.Note($"The column {Reading.Quote(other.Name)} is nested or binary, and was left out.");
            int line = 1;
            yield return new KeptRow(line, [.. fields.Select(field => field.Name)]);
            for (int g = 0; g < reader.RowGroupCount; g++)
            {
                using ParquetRowGroupReader group = reader.OpenRowGroupReader(g);
                Func<int, object?>[] columns = [.. fields.Select(field => Column(group, field))];
                for (int row = 0; row < group.RowCount; row++)
                    yield return new KeptRow(++line, Array.ConvertAll(columns, column => KeptRow.Cell(column(row))));
            }
        }
        finally
        {
            reader.DisposeAsync().AsTask().GetAwaiter().GetResult();
        }
    }

    private static Func<int, object?> Column(ParquetRowGroupReader group, DataField field)
    {
        if (field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>))
        {
            string?[] texts = new string?[group.RowCount];
            group.ReadAsync(field, texts.AsMemory()).AsTask().GetAwaiter().GetResult();
            return row => texts[row];
        }
        Func<int, object?> values = Typed.MakeGenericMethod(field.ClrType)
            .CreateDelegate<Func<ParquetRowGroupReader, DataField, Func<int, object?>>>()(group, field);
        if (field is TimeDataField clock)
        {
            double ticks = clock.Precision switch { TimeUnitPrecision.Millis => 1e4, TimeUnitPrecision.Micros => 10, _ => 0.01 };
            return row => KeptRow.Cell(values(row)) is double count ? TimeSpan.FromTicks((long)(count * ticks)) : values(row);
        }
        DateTimeKind kind = field.SchemaElement?.LogicalType?.TIMESTAMP?.IsAdjustedToUTC == true ? DateTimeKind.Utc : DateTimeKind.Unspecified;
        return field.ClrType == typeof(DateTime) ? row => values(row) is DateTime time ? DateTime.SpecifyKind(time, kind) : null : values;
    }

    private static Func<int, object?> Values<T>(ParquetRowGroupReader group, DataField field) where T : struct
    {
        if (field.IsNullable)
        {
            var optional = new T?[group.RowCount];
            group.ReadAsync(field, optional.AsMemory()).AsTask().GetAwaiter().GetResult();
            return row => optional[row];
        }
        var values = new T[group.RowCount];
        group.ReadAsync(field, values.AsMemory()).AsTask().GetAwaiter().GetResult();
        return row => values[row];
    }
}
