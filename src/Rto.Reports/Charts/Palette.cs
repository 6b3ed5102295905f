using OxyPlot;

namespace Rto.Reports.Charts;

internal static class Palette
{
    /// <summary>The colours of Okabe and Ito (2008), which the colour-blind can tell apart, less the yellow and the black; then four dark ones.</summary>
    private static readonly uint[] Colours = [0x0072B2, 0xE69F00, 0x009E73, 0xCC79A7, 0x56B4E9, 0xD55E00, 0x332288, 0x999933, 0x882255, 0x777777];

    /// <summary>For what a strategy is held against: the truth and the optimum.</summary>
    public static OxyColor Ink { get; } = OxyColor.FromUInt32(0xFF1C2530);

    public static OxyColor Soft { get; } = OxyColor.FromUInt32(0xFF5A6673);

    public static OxyColor Rule { get; } = OxyColor.FromUInt32(0xFFE6EAEE);

    public static OxyColor Alarm { get; } = OxyColor.FromUInt32(0xFFB3261E);

    public static OxyColor Of(int series) => OxyColor.FromUInt32(0xFF000000 | Colours[series % Colours.Length]);

    public static OxyColor Faint(this OxyColor colour, double opacity) => OxyColor.FromAColor((byte)(255 * opacity), colour);
}
