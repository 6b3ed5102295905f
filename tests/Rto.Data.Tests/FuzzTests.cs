using System.Text;
using Rto.Equations;

namespace Rto.Data.Tests;

/// <summary>Whatever is in a file, the reader gives a record or a message. RTO_FULL tries many more.</summary>
public sealed class FuzzTests
{
    private static readonly int Trials = string.IsNullOrEmpty(Environment.GetEnvironmentVariable("RTO_FULL")) ? 300 : 10_000;

    private static readonly string[] Oddities =
        ["", "\n", "\r", "\"", ",", ";", "\t", " ", ".", "-", ":", "/", "0", "99", "1e999", "-1e308", "99999999999999999999", "NaN", "Bad", "T", "Z", "+25:00", "[", "(h)", "é", "\0", "PK\u0003\u0004", "PAR1"];

    [Theory]
    [InlineData("Time,FI101 [kg/h],TI102\n2024-03-31T01:58:00+01:00,1.5,20\n2024-03-31T01:59:00+01:00,1.6,Bad\n2024-03-31T03:00:00+02:00,1.7,21\n")]
    [InlineData("Bericht\n\nDatum;Zeit;Fluss\n;;m3/h\n30.04.2024;23:59:00;1.234,5\n01. Mai 2024;00:00:00;2,5\nSumme;;3\n")]
    [InlineData("tag,time,value,quality\nA,1700000000,1,Good\nB,1700000000,2,192\nA,1700000060,3,Bad\nB,1700000060,4,0\n")]
    [InlineData("t [s]\ta\tt [s]\tb\n0\t1\t0.5\t2\n1\t2\t1.5\t3\n2\t3\t\t\n")]
    [InlineData("Date,x\n45000.25,1\n45000.2507,2\n45000.2514,3\n")]
    public void A_damaged_file_is_read_or_refused(string sound)
    {
        (Random random, int refused) = (new(sound.Length), 0);
        for (int trial = 0; trial < Trials; trial++)
        {
            string text = sound;
            for (int changes = random.Next(1, 5); changes > 0; changes--)
            {
                int at = random.Next(text.Length + 1);
                text = text[..at] + Oddities[random.Next(Oddities.Length)] + text[Math.Min(text.Length, at + random.Next(random.Next(8) == 0 ? 60 : 3))..];
            }
            try
            {
                Assert.All(Files.Read(Encoding.Latin1.GetBytes(text)).Stamps(), stamp => Assert.NotEmpty(stamp));
            }
            catch (InputException)
            {
                refused++;
            }
            catch (Exception error)
            {
                throw new InvalidOperationException($"This text broke the reader:\n{text}", error);
            }
        }
        Assert.InRange(refused, 1, Trials - 1);
    }

    [Fact]
    public void Seconds_that_climb_from_zero_into_the_range_of_spreadsheet_dates_are_elapsed() =>
        Assert.Equal(90_000, Files.Read("time,x\n" + string.Concat(Enumerable.Range(0, 91).Select(k => $"{1000 * k},{k}\n"))).End);
}
