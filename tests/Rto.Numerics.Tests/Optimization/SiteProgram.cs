namespace Rto.Numerics.Tests.Optimization;

/// <summary>
/// Trains of a binary column and a stirred reactor that share one steam supply, in full space; the objective is the loss.
/// Every function is a polynomial, once the equilibrium is written y (1 + (α − 1) x) = α x.
/// </summary>
internal sealed class SiteProgram : PolynomialProgram
{
    public const int SteamRow = 0;

    /// <param name="trains">N.</param>
    /// <param name="steam">The boil-up available for each train.</param>
    /// <param name="volatility">α of train i, counted from 1.</param>
    /// <param name="rate">k1 of train i.</param>
    /// <param name="stages">The stages of each column, which is fed half-way up.</param>
    public SiteProgram(int trains, double steam, Func<int, double> volatility, Func<int, double> rate, int stages = 4)
    {
        AddRow(double.NegativeInfinity, steam * trains);
        for (int i = 1; i <= trains; i++)
        {
            int boilUp = AddVariable(38, 0, 150);
            int distillate = AddVariable(12, 0, 30);
            int top = AddColumn(stages, stages / 2, volatility(i), boilUp, distillate);
            AddReactor(rate(i), distillate, top);
            Add(SteamRow, 1, boilUp);
            Add(Objective, -0.1 * 210);
            Add(Objective, 0.05, boilUp);
            Add(Objective, 0.15, distillate);
        }
    }

    /// <summary>The variables Qd and Qc of each train.</summary>
    public List<(int Distillate, int Reagent)> Feeds { get; } = [];

    /// <summary>The site study, with its parameters changed by up to the given share.</summary>
    public static SiteProgram Study(int trains, double change = 0) => new(
        trains,
        38,
        i => (4.5 + 1.5 * Math.Cos(i)) * (1 + change * Math.Cos(7 * i)),
        i => (1.5 + 0.75 * Math.Sin(i)) * (1 + change * Math.Sin(5 * i)));

    /// <summary>Returns the variable that is the distillate's purity.</summary>
    private int AddColumn(int stages, int feedStage, double alpha, int qv, int qd)
    {
        const double Feed = 210 * 7;
        int[] x = [.. Enumerable.Range(0, stages).Select(s => AddVariable(0.45 + 0.5 * s / (stages - 1), 0, 1))];
        int[] balance = [.. x.Select(_ => AddRow(0, 0))];
        for (int s = 0; s + 1 < stages; s++)
        {
            double liquid = Start[x[s]];
            int y = AddVariable(alpha * liquid / (1 + (alpha - 1) * liquid), double.NegativeInfinity, double.PositiveInfinity);
            int equilibrium = AddRow(0, 0);
            Add(equilibrium, 1, y);
            Add(equilibrium, alpha - 1, x[s], y);
            Add(equilibrium, -alpha, x[s]);

            // What rises from this stage to the next: V y, less the liquid that comes down.
            foreach (var (row, sign) in new[] { (balance[s], -1), (balance[s + 1], 1) })
            {
                Add(row, sign * 3.5, qv, y);
                Add(row, sign * -3.5, qv, x[s + 1]);
                Add(row, sign * 7, qd, x[s + 1]);
                Add(row, s + 1 < feedStage ? sign * -Feed : 0, x[s + 1]);
            }
        }
        Add(balance[feedStage - 1], 0.5 * Feed);
        Add(balance[0], -Feed, x[0]);
        Add(balance[0], 7, qd, x[0]);
        Add(balance[^1], -7, qd, x[^1]);
        int reflux = AddRow(0, double.PositiveInfinity);
        Add(reflux, 3.5, qv);
        Add(reflux, -7, qd);
        return x[^1];
    }

    private void AddReactor(double k1, int qa, int top)
    {
        const double K2 = 1.5, Dilution = 1.0 / 500;
        int qc = AddVariable(13, 0, 45);
        Feeds.Add((qa, qc));
        int ca = AddVariable(1.1, 0, double.PositiveInfinity);
        int cc = AddVariable(0.15, 0, double.PositiveInfinity);
        int cd = AddVariable(2, 0, double.PositiveInfinity);
        int ce = AddVariable(0.5, 0, double.PositiveInfinity);

        Add(Balance(ca, -1, 0), 7 * Dilution, qa, top);
        Add(Balance(cc, -1, -2), 5.5 * Dilution, qc);
        Balance(cd, 1, 0);
        Balance(ce, 0, 1);
        int capacity = AddRow(double.NegativeInfinity, 25);
        Add(capacity, 1, qa);
        Add(capacity, 1, qc);
        Add(Objective, -1, qa, cd);
        Add(Objective, -1, qc, cd);
        Add(Objective, 0.05, qc);

        int Balance(int species, double first, double second)
        {
            int row = AddRow(0, 0);
            Add(row, -Dilution, qa, species);
            Add(row, -Dilution, qc, species);
            Add(row, first * k1, ca, cc);
            Add(row, second * K2, cc, cc);
            return row;
        }
    }
}
