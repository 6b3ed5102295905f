// Builds a study in C#, optimizes it, and runs it with a detector, an estimator and a strategy of its own.
using OwnMethods;
using Rto.Api;

SampleMethods.Add();
PlantStudy study = PlantStudy.Build(new
{
    format = 1,
    sections = new
    {
        tank = new
        {
            unit = new
            {
                inputs = new { feed = new { value = 1, min = 0, max = 5 } },
                parameters = new { k = new { value = 1, min = 0.1, max = 5 } },
                states = new { x = new { start = 1 } },
                equations = "der(x) = feed - k * x",
            },
            measure = new { x = new { noise = 0.002 } },
            detector = new { method = "band", width = 0.02 },
            estimator = new { method = "observer", parameters = new[] { "k" } },
        },
    },
    economics = new { maximize = "2 * tank.x - tank.feed^2", decisions = new[] { "tank.feed" } },
    plant = new { sample = 1, duration = 200, disturbances = "tank.k = if(t < 50, 1, 0.5)" },
    strategies = new { mine = new { method = "timer", wait = 5 }, hold = new { method = "hold" } },
});
Console.WriteLine($"The best feed at k = 0.5 is {study.With("tank.k=0.5").Optimize().Values["tank.feed"]:F3}.");

using CancellationTokenSource stop = new(TimeSpan.FromMinutes(5));
string folder = Directory.CreateTempSubdirectory("own-methods").FullName;
using RunJournal journal = await study.RunAsync(folder, new RunOptions { Seed = 2 }, new Progress<double>(share => Console.Error.Write($"\r{share:P0}")), stop.Token);
Console.Error.WriteLine();
foreach (RunResult run in journal.Runs)
    Console.WriteLine($"{run.Strategy} loses {run.ProfitLoss:F1}, and ends with k = {run.Final["tank.k"]:F2}.");
string? difference = await journal.VerifyAsync();
Console.WriteLine(difference ?? $"The journal in {folder} verifies.");
return difference is null ? 0 : 1;
