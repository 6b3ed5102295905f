namespace Rto.Units;

/// <summary>The study is well formed, but a problem that it poses has no solution that we can find.</summary>
internal sealed class NoSolutionException(string message) : Exception(message);
