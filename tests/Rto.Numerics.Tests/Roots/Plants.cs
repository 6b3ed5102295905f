using static Rto.Numerics.Tests.Roots.Tangent;

namespace Rto.Numerics.Tests.Roots;

/// <summary>Process models for the root and integration tests.</summary>
internal static class Plants
{
    /// <summary>A binary column with unit holdups, a reboiler first and a total condenser last, fed half and half.</summary>
    public static Tangent[] Column(Tangent[] x, int feedStage, double alpha, double vapour, double distillate, double feed)
    {
        int n = x.Length;
        Tangent Up(int i) => i < 0 || i == n - 1 ? 0 : vapour * alpha * x[i] / (1 + (alpha - 1) * x[i]);
        Tangent Down(int i) => i == 0 || i == n ? 0 : (vapour - distillate + (i <= feedStage ? feed : 0)) * x[i];
        Tangent Side(int i) => i == 0 ? (distillate - feed) * x[i] : i == n - 1 ? -distillate * x[i] : i == feedStage ? feed / 2 : 0;
        return [.. Enumerable.Range(0, n).Select(i => Down(i + 1) - Down(i) + Up(i - 1) - Up(i) + Side(i))];
    }

    /// <summary>A + C → D and 2C → E in a stirred tank.</summary>
    public static Tangent[] Reactor(Tangent[] c, Tangent flow, Tangent feed, Tangent k1, Tangent k2)
    {
        Tangent outflow = flow + 13, r1 = k1 * c[0] * c[1], r2 = k2 * c[1] * c[1];
        return
        [
            (flow * feed - outflow * c[0]) / 500 - r1, (13 * 5.5 - outflow * c[1]) / 500 - r1 - 2 * r2,
            r1 - outflow * c[2] / 500, r2 - outflow * c[3] / 500,
        ];
    }

    /// <summary>Four stages feeding the reactor through two algebraic unknowns, its feed's flow and concentration.</summary>
    public static EquationSystem ColumnReactor(double alpha) =>
        new(10, 8, (_, v) => [.. Column(v[..4], 1, alpha, 315, 84, 1470), .. Reactor(v[4..8], v[8], v[9], 0.75, 1.5), v[8] - 12,
            v[9] - 7 * v[3]]);

    /// <summary>Kurihara's cracker, which is open-loop unstable. The unknowns are Ccat, Csc, Tra, Crc and Trg.</summary>
    public static EquationSystem Cracker() => new(5, 5, (_, v) =>
    {
        const double Circulation = 60 * 77.61, Feed = 83, Air = 579.3, Holdup = 104.1, Pressure = 33.7;
        var (ccat, csc, tra, crc, trg) = (v[0], v[1], v[2], v[3], v[4]);
        Tangent coke = Holdup * Pressure * 103.3 * Exp(-29250 / (1.987 * (tra + 460))) / (ccat * Pow(crc, 0.06));
        Tangent rate = Holdup * Pressure * 1.038e6 * Exp(-30480 / (1.987 * (tra + 460))) / (ccat * Pow(crc, 0.15));
        Tangent cracked = 1.75 * 7.3 * rate / (1 + rate / Feed);
        Tangent oxygen = 21 * Exp(-11750 / Air / (1 / (4.76e-6 * Air * Air) + 1 / (crc * 1.003e12 * Exp(-90160 / (1.987 * (trg + 460))))));
        Tangent burnt = Air * (21 - oxygen) / 385.1;
        return
        [
            (50 * coke - Circulation * ccat) / Holdup,
            (50 * coke + Circulation * (crc - csc)) / Holdup,
            (0.25 * Circulation * (trg - tra) + 0.875 * 7.3 * Feed * (0.75 * (580 - tra) - 35.76)
                - 0.5 * 44.69 * cracked) / (0.25 * Holdup),
            (Circulation * (csc - crc) - 50 * burnt) / 345,
            (0.25 * Circulation * (tra - trg) + 0.5 * 0.27 * Air * (500 - trg) + 0.5 * 15260 * burnt) / (0.25 * 345),
        ];
    });
}
