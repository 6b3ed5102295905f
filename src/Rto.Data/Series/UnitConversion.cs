using System.Globalization;
using System.Text.RegularExpressions;
using UnitsNet;

namespace Rto.Data.Series;

/// <summary>From one unit to another: y = Scale x + Offset.</summary>
internal sealed partial record UnitConversion(double Scale, double Offset)
{
    /// <summary>The standard atmosphere in pascal, between gauge and absolute pressure.</summary>
    private const double Atmosphere = 101325;

    private static readonly Lazy<ILookup<string, UnitInfo>> Known = new(Catalogue);

    public static UnitConversion None { get; } = new(1, 0);

    public double Apply(double value) => Scale * value + Offset;

    /// <summary>A quick look, to tell units from names in a heading. It loads no tables.</summary>
    public static bool LooksLikeUnit(string text) => UnitLike().IsMatch(text);

    /// <summary>The conversion; or null with no <paramref name="conflict"/> if a unit is unknown, and with one if the two cannot be reconciled.</summary>
    public static UnitConversion? Between(string from, string to, out string? conflict)
    {
        conflict = null;
        if (Spelt(from) == Spelt(to))
            return None;
        (UnitInfo[] sources, bool? fromGauge) = Parse(from);
        (UnitInfo[] targets, bool? toGauge) = Parse(to);
        if (sources.Length == 0 || targets.Length == 0)
            return null;
        (UnitInfo, UnitInfo)[] pairs =
            [.. sources.SelectMany(s => targets.Where(t => t.Value.GetType() == s.Value.GetType()).Select(t => (s, t)))];
        if (pairs is not [var (source, target), ..])
            conflict = "they measure different things";
        else if (fromGauge == true && toGauge is null)
            conflict = $"one is a gauge pressure and the other does not say. Write '{to} gauge' or '{to} absolute'";
        else
        {
            double Convert(double value) => (double)Quantity.From(value, source.Value).As(target.Value);
            double shift = fromGauge is null || toGauge is null || fromGauge == toGauge ? 0
                : (fromGauge.Value ? 1 : -1) * Pressure.FromPascals(Atmosphere).As((UnitsNet.Units.PressureUnit)target.Value);
            return new UnitConversion((Convert(1e6) - Convert(0)) / 1e6, Convert(0) + shift);
        }
        return null;
    }

    private static (UnitInfo[] Units, bool? IsGauge) Parse(string text)
    {
        string unit = Spelt(text);
        if (Find(unit) is { Length: > 0 } plain)
            return (plain, null);
        Match datum = Datum().Match(unit);
        UnitInfo[] bare = datum.Success ? Find(datum.Groups["unit"].Value) : [];
        return ([.. bare.Where(found => found.Value is UnitsNet.Units.PressureUnit)], datum.Groups["gauge"].Success);
    }

    /// <summary>Letter case counts where it tells two units apart, as in mPa and MPa.</summary>
    private static UnitInfo[] Find(string unit)
    {
        if (Known.Value.Contains(unit))
            return [.. Known.Value[unit]];
        UnitInfo[] alike = [.. Known.Value.Where(group => group.Key.Equals(unit, StringComparison.OrdinalIgnoreCase)).SelectMany(group => group).Distinct()];
        return alike.DistinctBy(found => found.Value.GetType()).Count() == alike.Length ? alike : [];
    }

    /// <summary>One spelling for what keyboards and vendors write in several ways.</summary>
    private static string Spelt(string unit)
    {
        string plain = string.Concat(unit.Where(c => !char.IsWhiteSpace(c) && c is not ('^' or '*' or '·' or '.' or '_')).Select(c => c switch
        {
            '²' or '₂' => '2',
            '³' => '3',
            'º' or '˚' => '°',
            'μ' or 'µ' => 'u',
            _ => c,
        }));
        // Gauges write the kilogram-force without its f.
        plain = plain.Replace("kg/cm2", "kgf/cm2", StringComparison.OrdinalIgnoreCase);
        return string.Join('/', plain.Split('/').Select(part => part.ToLowerInvariant() switch
        {
            "c" or "°c" or "degc" or "℃" or "celsius" or "degreesc" or "gradc" => "°C",
            "f" or "°f" or "degf" or "℉" or "fahrenheit" or "degreesf" => "°F",
            "degk" or "°k" or "kelvin" => "K",
            "hr" or "hour" => "h",
            "sec" => "s",
            "day" => "d",
            "l" or "liter" or "litre" or "ltr" => "l",
            "ml" => part[0] + "l",
            "lpm" => "l/min",
            "gpm" => "gal(US)/min",
            "tonne" => "t",
            "tph" => "t/h",
            "pct" or "percent" => "%",
            "fraction" or "frac" => "fraction",
            "newton" or "newtons" => "N",
            "volt" or "volts" => "V",
            _ => part,
        }));
    }

    /// <summary>The quantities that plants measure. Among all that the library knows, C would be a coulomb too.</summary>
    private static ILookup<string, UnitInfo> Catalogue()
    {
        QuantityInfo[] quantities =
        [
            Temperature.Info, Pressure.Info, MassFlow.Info, VolumeFlow.Info, MolarFlow.Info, Mass.Info, Volume.Info, Length.Info, Area.Info, Duration.Info,
            AmountOfSubstance.Info, Molarity.Info, Density.Info, Power.Info, Energy.Info, SpecificEnergy.Info, Speed.Info, Acceleration.Info, Force.Info,
            RotationalSpeed.Info, Frequency.Info, Ratio.Info, ElectricCurrent.Info, ElectricPotential.Info, DynamicViscosity.Info, Torque.Info,
        ];
        IEnumerable<string> Spellings(UnitInfo unit) => unit.Value is UnitsNet.Units.RatioUnit.DecimalFraction ? ["fraction"]
            : UnitsNetSetup.Default.UnitAbbreviations.GetAbbreviations(unit, CultureInfo.InvariantCulture).Select(Spelt).Distinct();
        return quantities.SelectMany(quantity => quantity.UnitInfos)
            .SelectMany(unit => Spellings(unit).Where(spelling => spelling.Length > 0).Select(spelling => (spelling, unit)))
            .ToLookup(pair => pair.spelling, pair => pair.unit);
    }

    [GeneratedRegex(@"^(?<unit>.+?)[-,(]?(?:(?<gauge>gauge|g|ü)|absolute|abs|a)\)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Datum();

    [GeneratedRegex("""
        ^(?: (?:\p{L}{1,4}\ ?)?% | [°º]\ ?[CFK] | deg\.?\ ?[CFK] | [\p{L}1]{1,5}\^?[23²³]?/[\p{L}(][\p{L}\ ()^23²³·*/]{0,9}
          | (?:[mkh]?pa|m?bar|psi|atm|torr|(?:mm|in|m)\ ?(?:h2o|hg|wc))\ ?(?:g|a|abs|gauge|absolute|\([ga]\))?
          | [mk]?(?:g|m|w|j|v|mol)|m?l|m\^?[23²³]|cm|k|ma|k?hz|rpm|ppm|ppb|ms|s|sec|min|h|hr|kwh|lb|ft|gpm|lpm|n|nm|cp|volts?|amps?|units? )$
        """, RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex UnitLike();
}
