using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Rto.Benchmarks;

// A measurement's name and its arguments, or else BenchmarkDotNet's arguments.
Type? named = typeof(IMeasurement).Assembly.GetTypes().FirstOrDefault(type => type.IsAssignableTo(typeof(IMeasurement)) && type.Name == args.FirstOrDefault());
if (named is not null)
{
    Console.WriteLine(((IMeasurement)Activator.CreateInstance(named)!).Take(args[1..]).ToJsonString());
    return 0;
}
IConfig config = DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance).AsDefault());
return BenchmarkSwitcher.FromAssembly(typeof(IMeasurement).Assembly).Run(args, config).Any(summary => summary.HasCriticalValidationErrors) ? 1 : 0;
